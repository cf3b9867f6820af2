//! What the crate has defined so far, and the types that it may name.

use std::collections::{HashMap, HashSet};

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Ident, Type};

/// The methods that `Rust.lean` defines: those that give a value, those that may panic, and those that change a `Vec`.
pub const TOTAL: &str = "len is_empty clone to_vec min max wrapping_neg wrapping_sub wrapping_mul saturating_add";
pub const PARTIAL: &str = "strict_add strict_sub strict_mul";
pub const CHANGING: &str = "push truncate resize extend_from_slice sort_unstable reserve shrink_to";
/// Names that would hide one that the translation knows, or be hidden by a trait of the prelude.
const TAKEN: &str = "Vec Box Arc Option Some None Rust copy_within eq ne into try_into as_ref as_mut to_owned to_string \
    clone_from clone_into";
const HARMLESS: &str = "[inline] [inline(always)] [inline(never)] [cold] [forbid(unsafe_code)] [derive(Clone)] \
    [derive(Clone,Copy)] [derive(PartialEq,Eq)] [derive(Clone,PartialEq,Eq)] [derive(Clone,Copy,PartialEq,Eq)] \
    [derive(Clone,Copy,Debug,PartialEq,Eq)]";

pub fn refuse(what: &dyn ToTokens) -> ! {
    eprintln!("outside the subset: {}", what.to_token_stream());
    std::process::exit(1)
}

pub fn text(what: &dyn ToTokens) -> String {
    what.to_token_stream().to_string().replace(' ', "")
}

pub fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Looking at tokens finds an attribute wherever it stands, inside a macro too.
pub fn refuse_attributes(tokens: TokenStream) {
    let mut follows_hash = false;
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            if follows_hash && !text(group).starts_with("[doc=\"") && !is_among(HARMLESS, &text(group)) {
                refuse(group);
            }
            refuse_attributes(group.stream());
        }
        follows_hash = text(&token) == "#" || follows_hash && text(&token) == "!";
    }
}

/// The name of an item. Types and constants start with a capital, and functions and variables do not.
pub fn fresh(ident: &Ident, is_capital: bool) -> String {
    let name = ident.to_string();
    let is_taken = [TOTAL, PARTIAL, CHANGING, TAKEN].iter().any(|list| is_among(list, &name));
    if is_taken || name.contains('#') || name.starts_with(char::is_uppercase) != is_capital {
        refuse(ident);
    }
    name
}

#[derive(Default)]
pub struct Names {
    pub structs: Vec<String>,
    pub enums: HashSet<String>,
    /// By its name, which is its alone: a method's full name, and whether it takes `&mut self`.
    pub methods: HashMap<String, (String, bool)>,
    /// The full names of the other functions.
    pub functions: HashSet<String>,
}

impl Names {
    pub fn ty(&self, ty: &Type) -> String {
        let (name, inside) = (text(ty), |inner: &str| self.ty(&syn::parse_str(inner).unwrap_or_else(|_| refuse(ty))));
        // Spaces are gone from `name`, so `&mut` could not be told from a name inside brackets.
        let wrapped = name.strip_suffix('>').filter(|_| !name.contains('&')).and_then(|open| open.split_once('<'));
        match (ty, name.as_str(), wrapped) {
            (Type::Reference(reference), ..) if reference.mutability.is_none() => self.ty(&reference.elem),
            (Type::Slice(slice), ..) => format!("(List {})", self.ty(&slice.elem)),
            (_, _, Some(("Vec", inner))) => format!("(List {})", inside(inner)),
            (_, _, Some(("Option", inner))) => format!("(Option {})", inside(inner)),
            (_, _, Some(("Box" | "Arc", inner))) => inside(inner),
            (_, "bool", _) => "Bool".into(),
            (_, "u8", _) => "UInt8".into(),
            (_, "u32", _) => "UInt32".into(),
            (_, "usize", _) => "Nat".into(),
            _ if self.structs.contains(&name) || self.enums.contains(&name) => name,
            _ => refuse(ty),
        }
    }
}
