//! A function's body, as a `do` block in `Option`.

use syn::{Expr, ExprRange, Lit, Local, Pat, RangeLimits, Stmt, UnOp};

use crate::names::{CHANGING, Names, PARTIAL, TOTAL, fresh, is_among, refuse, text};

pub struct Body<'a> {
    pub names: &'a Names,
    pub changes_self: bool,
    pub lean: String,
}

/// The name that a pattern binds, and whether it is `mut`.
pub fn binding(pattern: &Pat) -> (String, bool) {
    let Pat::Ident(own @ syn::PatIdent { by_ref: None, subpat: None, .. }) = pattern else { refuse(pattern) };
    (format!("«{}»", fresh(&own.ident, false)), own.mutability.is_some())
}

fn ends(range: &Expr) -> [&Expr; 2] {
    match range {
        Expr::Range(ExprRange { start: Some(a), end: Some(b), limits: RangeLimits::HalfOpen(_), .. }) => [a, b],
        _ => refuse(range),
    }
}

impl Body<'_> {
    fn all<'e>(&self, arguments: impl IntoIterator<Item = &'e Expr>) -> String {
        arguments.into_iter().map(|argument| format!(" {}", self.expr(argument))).collect()
    }

    /// An expression changes nothing, so the order of its parts does not matter. One that may panic has a `←`.
    pub fn expr(&self, e: &Expr) -> String {
        match e {
            Expr::Paren(inner) => self.expr(&inner.expr),
            Expr::Reference(inner) if inner.mutability.is_none() => self.expr(&inner.expr),
            Expr::Lit(literal) => match &literal.lit {
                Lit::Bool(value) => value.value.to_string(),
                Lit::Byte(byte) => format!("({} : UInt8)", byte.value()),
                Lit::Int(number) if number.suffix().is_empty() => number.base10_digits().into(),
                _ => refuse(e),
            },
            Expr::Path(_) => match text(e).split_once("::") {
                None if text(e) == "None" => "Option.none".into(),
                None => format!("«{}»", text(e)),
                Some((owner, variant)) if self.names.enums.contains(owner) => format!("{owner}.«{variant}»"),
                Some(_) => refuse(e),
            },
            Expr::Field(field) => format!("{}.«{}»", self.expr(&field.base), text(&field.member)),
            Expr::Cast(cast) => format!("(Rust.cast {} : {})", self.expr(&cast.expr), self.names.ty(&cast.ty)),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => format!("(Rust.not {})", self.expr(&unary.expr)),
            Expr::Binary(pair) => match (self.expr(&pair.left), text(&pair.op).as_str(), self.expr(&pair.right)) {
                // Lean would run the right side even where Rust skips it.
                (a, op @ ("&&" | "||"), b) if !b.contains('←') => format!("({a} {op} {b})"),
                (a, "==", b) => format!("(Decidable.decide ({a} = {b}))"),
                (a, "!=", b) => format!("(Decidable.decide ({a} ≠ {b}))"),
                (a, op @ ("<" | "<=" | ">" | ">="), b) => format!("(Decidable.decide ({a} {op} {b}))"),
                (a, op @ ("&" | "|" | "^"), b) => format!("({a} {op}{op}{op} {b})"),
                (a, ">>", b) if b.parse().is_ok_and(|bits: u8| bits < 32) => format!("(Rust.shr {a} {b})"),
                _ => refuse(e),
            },
            Expr::Index(index) if matches!(*index.index, Expr::Range(_)) => {
                format!("(← Rust.slice {}{})", self.expr(&index.expr), self.all(ends(&index.index)))
            }
            Expr::Index(index) => format!("(← Rust.index{})", self.all([&*index.expr, &index.index])),
            Expr::Array(array) => format!("[{}]", Vec::from_iter(array.elems.iter().map(|e| self.expr(e))).join(", ")),
            Expr::Macro(call) if call.mac.path.is_ident("vec") => {
                match syn::parse_str(&format!("[{}]", call.mac.tokens)) {
                    Ok(Expr::Repeat(repeat)) => format!("(Rust.filled{})", self.all([&*repeat.len, &repeat.expr])),
                    _ => refuse(e),
                }
            }
            Expr::Struct(value) if value.rest.is_none() && self.names.structs.contains(&text(&value.path)) => {
                let field = |own: &syn::FieldValue| format!("«{}» := {}, ", text(&own.member), self.expr(&own.expr));
                format!("({{ {} }} : {})", String::from_iter(value.fields.iter().map(field)), text(&value.path))
            }
            Expr::Call(call) => match (text(&call.func).replace("::", ".").as_str(), self.all(&call.args)) {
                ("Vec.new", _) => "[]".into(),
                ("Box.new" | "Arc.new", inner) => format!("({inner})"),
                ("Some", inner) => format!("(Option.some{inner})"),
                (name, arguments) if self.names.functions.contains(name) => format!("(← {name}{arguments})"),
                _ => refuse(e),
            },
            Expr::MethodCall(call) if call.turbofish.is_none() => {
                let (name, all) = (call.method.to_string(), self.all([&*call.receiver]) + &self.all(&call.args));
                match self.names.methods.get(&name) {
                    Some((full_name, false)) => format!("(← {full_name}{all})"),
                    None if is_among(TOTAL, &name) => format!("(Rust.{name}{all})"),
                    None if is_among(PARTIAL, &name) => format!("(← Rust.{name}{all})"),
                    _ => refuse(e),
                }
            }
            _ => refuse(e),
        }
    }

    pub fn line(&mut self, depth: usize, line: &str) {
        self.lean += &format!("{}{line}\n", "  ".repeat(depth));
    }

    fn assign(&mut self, depth: usize, place: &Expr, value: &str) {
        match place {
            Expr::Path(_) => self.line(depth, &format!("{} := {value}", self.expr(place))),
            Expr::Field(field) => {
                let whole = format!("{{ {} with «{}» := {value} }}", self.expr(&field.base), text(&field.member));
                self.assign(depth, &field.base, &whole)
            }
            Expr::Index(at) => {
                self.assign(depth, &at.expr, &format!("(← Rust.store{} {value})", self.all([&*at.expr, &at.index])))
            }
            _ => refuse(place),
        }
    }

    /// Translates a call that changes its receiver, and gives its result. None if `e` is no such call.
    fn change(&mut self, depth: usize, e: &Expr) -> Option<String> {
        let Expr::MethodCall(call @ syn::ExprMethodCall { turbofish: None, .. }) = e else { return None };
        let (name, receiver) = (call.method.to_string(), self.expr(&call.receiver));
        let (changed, result) = match self.names.methods.get(&name) {
            Some((full_name, true)) => {
                self.line(depth, &format!("let r' ← {full_name} {receiver}{}", self.all(&call.args)));
                ("r'.1".into(), "r'.2")
            }
            None if is_among(CHANGING, &name) => (format!("Rust.{name} {receiver}{}", self.all(&call.args)), "()"),
            None if name == "copy_within" => {
                let arguments = self.all(ends(&call.args[0])) + &self.all([&call.args[1]]);
                (format!("(← Rust.copy_within {receiver}{arguments})"), "()")
            }
            _ => return None,
        };
        self.assign(depth, &call.receiver, &changed);
        Some(result.into())
    }

    pub fn give(&mut self, depth: usize, value: Option<&Expr>) {
        let value = value.map_or("()".into(), |value| self.expr(value));
        let whole = if self.changes_self { format!("(«self», {value})") } else { value };
        self.line(depth, &format!("return {whole}"));
    }

    fn statement(&mut self, depth: usize, e: &Expr) {
        match e {
            Expr::Assign(assignment) => self.assign(depth, &assignment.left, &self.expr(&assignment.right)),
            Expr::Return(exit) => self.give(depth, exit.expr.as_deref()),
            Expr::If(choice) => {
                self.line(depth, &format!("if {} then", self.expr(&choice.cond)));
                self.block(depth + 1, &choice.then_branch.stmts);
                if let Some((_, other)) = &choice.else_branch {
                    self.line(depth, "else");
                    match &**other {
                        Expr::Block(plain) => self.block(depth + 1, &plain.block.stmts),
                        next_choice => self.statement(depth + 1, next_choice),
                    }
                }
            }
            Expr::ForLoop(each) if each.label.is_none() => {
                let (name, list) = match &*each.pat {
                    Pat::Reference(item) if item.mutability.is_none() => (binding(&item.pat).0, self.expr(&each.expr)),
                    number => (binding(number).0, format!("Rust.range{}", self.all(ends(&each.expr)))),
                };
                self.line(depth, &format!("for {name} in {list} do"));
                self.block(depth + 1, &each.body.stmts);
            }
            _ => _ = self.change(depth, e).unwrap_or_else(|| refuse(e)),
        }
    }

    pub fn block(&mut self, depth: usize, statements: &[Stmt]) {
        if statements.is_empty() {
            self.line(depth, "Pure.pure ()");
        }
        for statement in statements {
            match statement {
                Stmt::Local(Local { pat: Pat::Type(typed), init: Some(first), .. }) if first.diverge.is_none() => {
                    let value = self.change(depth, &first.expr).unwrap_or_else(|| self.expr(&first.expr));
                    let ((name, is_mutable), ty) = (binding(&typed.pat), self.names.ty(&typed.ty));
                    self.line(depth, &format!("let {}{name} : {ty} := {value}", if is_mutable { "mut " } else { "" }));
                }
                Stmt::Macro(call) if call.mac.path.is_ident("assert") => {
                    let condition = self.expr(&call.mac.parse_body().unwrap_or_else(|_| refuse(call)));
                    self.line(depth, &format!("Rust.assert {condition}"));
                }
                Stmt::Expr(e, _) => self.statement(depth, e),
                _ => refuse(statement),
            }
        }
    }
}
