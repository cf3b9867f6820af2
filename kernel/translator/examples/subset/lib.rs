//! Each construct of the subset, in functions of two numbers and a list.

use std::sync::Arc;

const LIMIT: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    Small,
    Large,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Inner {
    size: Size,
    list: Vec<u32>,
}

#[derive(Clone)]
pub(crate) struct Outer {
    inners: Vec<Inner>,
    count: u32,
}

impl Inner {
    fn new(list: &[u32]) -> Inner {
        Inner { list: list.to_vec(), size: Size::Small }
    }

    fn grow(&mut self, item: u32) -> bool {
        self.list.push(item);
        if self.list.len() > LIMIT {
            self.size = Size::Large;
            return true;
        }
        false
    }

    fn longer<'a>(&'a self, other: &'a [u32]) -> &'a [u32] {
        if other.len() > self.list.len() {
            return other;
        }
        &self.list
    }
}

impl Outer {
    fn count_up(&mut self, skip: bool) {
        if skip {
            return;
        }
        self.count = self.count.strict_add(1);
    }

    fn boxed(mut self: Box<Self>) -> Box<Outer> {
        self.count_up(false);
        self
    }

    fn moved(mut self, count: u32) -> Outer {
        self.count = self.count ^ count;
        self
    }
}

fn first(list: &[u32]) -> Option<u32> {
    if list.is_empty() {
        return None;
    }
    Some(list[0])
}

fn padded(mut list: Vec<u32>, length: usize) -> Vec<u32> {
    list.resize(length, 7);
    list
}

pub fn bits(a: u32, b: u32, _list: &[u32]) -> Vec<u32> {
    [a & b, a | b, a ^ b, !a, a >> 1, a >> 31, a | b & !a ^ 0xff, (a as usize & b as usize ^ 5 | 8) as u32].to_vec()
}

pub fn comparisons(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let same: bool = first(list) == Some(a) && !(b == 0) || list == &[a, b];
    [(a < b) as u32, (a <= b) as u32, (a > b) as u32, (a >= b) as u32, (a != b) as u32, same as u32].to_vec()
}

pub fn total_arithmetic(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let sizes: usize = list.len().min(LIMIT).max(1);
    [a.wrapping_neg(), a.wrapping_mul(b), a.saturating_add(b), a.min(b), a.max(b), sizes as u32].to_vec()
}

pub fn sums(a: u32, b: u32, _list: &[u32]) -> Vec<u32> {
    [a.strict_add(b)].to_vec()
}

pub fn differences(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    [a.strict_sub(b), list.len().strict_sub(1) as u32].to_vec()
}

pub fn products(a: u32, b: u32, _list: &[u32]) -> Vec<u32> {
    [a.strict_mul(b)].to_vec()
}

pub fn casts(a: u32, b: u32, _list: &[u32]) -> Vec<u32> {
    let mut byte: u8 = b'7';
    if a > b {
        byte = b'\n';
    }
    [(a as usize).strict_mul(3).strict_add(b as usize) as u32, byte.wrapping_sub(b'0') as u32].to_vec()
}

pub fn indices(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let mut copy: Vec<u32> = list.to_vec();
    copy[a as usize] = list[b as usize];
    copy
}

pub fn slices(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    list[a as usize..b as usize].to_vec()
}

pub fn moves(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let mut copy: Vec<u32> = list.to_vec();
    copy.copy_within(a as usize..list.len().min(LIMIT), b as usize);
    copy
}

pub fn vectors(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let mut all: Vec<u32> = vec![b; (a & 3) as usize];
    all.reserve(9);
    all.extend_from_slice(list);
    all.sort_unstable();
    all.truncate((b & 7) as usize);
    all.shrink_to(0);
    padded(all, (a & 7) as usize)
}

pub fn assertions(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    assert!(a < b || list.is_empty());
    Vec::new()
}

pub fn branches(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let mut seen: Vec<u32> = Vec::new();
    let shadowed: u32 = a;
    if a == 0 {
    } else if list[0] < b {
        let shadowed: u32 = b;
        seen.push(shadowed);
    } else {
        seen.push(1);
    }
    seen.push(shadowed);
    seen
}

pub fn loops(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let mut seen: Vec<u32> = Vec::new();
    for position in (a & 3) as usize..list.len() {
        for &item in list {
            if item != b {
                seen.push(item ^ position as u32);
            }
        }
        for _turn in 0..seen.len().min(2) {
            if list[position] == a {
                return seen;
            }
            seen.push(a);
        }
    }
    seen
}

pub fn records(a: u32, b: u32, list: &[u32]) -> Vec<u32> {
    let mut outer: Outer = Outer { inners: vec![Inner::new(list); 2], count: a };
    let before: Arc<Inner> = Arc::new(outer.inners[0].clone());
    let is_large: bool = outer.inners[(b & 1) as usize].grow(a);
    outer.count_up(is_large);
    outer.inners[1].list[0] = b;
    let mut all: Vec<u32> = before.longer(&outer.inners[1].list).to_vec();
    all.push((before == Arc::new(outer.inners[0].clone())) as u32);
    all.push((outer.inners[1].size == Size::Large) as u32);
    all.push(Box::new(outer.moved(b)).boxed().count);
    all
}
