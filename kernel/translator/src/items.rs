//! A crate's modules, types and functions, and the values that its public calls can make.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use quote::{ToTokens, quote};
use syn::{Block, Fields, FnArg, ImplItem, Item, ReturnType, Signature, Stmt, Visibility};

use crate::body::{Body, binding};
use crate::names::{Names, fresh, refuse, refuse_attributes, text};

#[derive(Default)]
pub struct Translation {
    names: Names,
    files: HashSet<PathBuf>,
    code: String,
    /// The constructors of `Call`, and those of `Made`.
    calls: String,
    rules: String,
}

impl Translation {
    /// All modules lie beside the root file. Lean refuses a name that two of them define.
    pub fn file(&mut self, path: &Path) {
        if !self.files.insert(path.to_owned()) {
            return;
        }
        let file = syn::parse_file(&std::fs::read_to_string(path).expect("a module")).expect("Rust");
        refuse_attributes(file.to_token_stream());
        for item in &file.items {
            match item {
                Item::Mod(module) if module.content.is_none() && path.ends_with("lib.rs") => {
                    self.file(&path.with_file_name(format!("{}.rs", module.ident)))
                }
                Item::Use(import) if text(import) == "usestd::sync::Arc;" => {}
                Item::Use(import) if !import.to_token_stream().to_string().contains(" as ") => {
                    match Vec::from_iter(text(&import.tree).split("::"))[..] {
                        ["crate", module, _] if module.chars().all(|letter| letter.is_ascii_lowercase()) => {
                            self.file(&path.with_file_name(format!("{module}.rs")))
                        }
                        _ => refuse(item),
                    }
                }
                _ => self.definition(item),
            }
        }
    }

    fn definition(&mut self, item: &Item) {
        match item {
            Item::Const(constant) if matches!(*constant.expr, syn::Expr::Lit(_)) => {
                let value = Body { names: &self.names, changes_self: false, lean: String::new() }.expr(&constant.expr);
                let (name, ty) = (fresh(&constant.ident, true), self.names.ty(&constant.ty));
                self.code += &format!("\nabbrev {name} : {ty} := {value}\n");
            }
            Item::Enum(choice) if choice.generics.params.is_empty() => {
                self.code += &format!("\ninductive {} where\n", fresh(&choice.ident, true));
                for variant in &choice.variants {
                    let (Fields::Unit, None) = (&variant.fields, &variant.discriminant) else { refuse(variant) };
                    self.code += &format!("  | «{}»\n", fresh(&variant.ident, true));
                }
                self.code += "  deriving DecidableEq\n";
                self.names.enums.insert(choice.ident.to_string());
            }
            Item::Struct(record) if record.generics.params.is_empty() && !record.fields.is_empty() => {
                self.code += &format!("\nstructure {} where\n", fresh(&record.ident, true));
                for field in &record.fields {
                    // A public field could be set without a call.
                    let (Some(name), false) = (&field.ident, text(&field.vis) == "pub") else { refuse(field) };
                    self.code += &format!("  «{name}» : {}\n", self.names.ty(&field.ty));
                }
                self.code += "  deriving DecidableEq\n";
                self.names.structs.push(record.ident.to_string());
            }
            Item::Impl(block) if block.trait_.is_none() && self.names.structs.contains(&text(&block.self_ty)) => {
                for member in &block.items {
                    let ImplItem::Fn(function) = member else { refuse(member) };
                    self.function(&format!("{}.", text(&block.self_ty)), &function.vis, &function.sig, &function.block);
                }
            }
            Item::Fn(function) => self.function("", &function.vis, &function.sig, &function.block),
            _ => refuse(item),
        }
    }

    fn function(&mut self, owner: &str, visibility: &Visibility, signature: &Signature, block: &Block) {
        let (Signature { ident, inputs, output, .. }, is_public) = (signature, text(visibility) == "pub");
        let (name, receiver) = (format!("{owner}{}", fresh(ident, false)), signature.receiver().map(|own| text(own)));
        let changes_self = receiver.as_deref() == Some("&mutself");
        let plain = [quote!(fn #ident(#inputs) #output), quote!(fn #ident<'a>(#inputs) #output)];
        // After a panic, the caller of a public method of `&mut self` would be left with a value that no call has made.
        if !plain.iter().any(|form| text(form) == text(signature)) || is_public && changes_self {
            refuse(signature);
        }
        let (mut body, mut parameters) = (Body { names: &self.names, changes_self, lean: String::new() }, Vec::new());
        for input in inputs {
            let ((parameter, is_mutable), ty) = match (input, text(input).as_str()) {
                (FnArg::Typed(typed), _) => (binding(&typed.pat), self.names.ty(&typed.ty)),
                (_, own @ ("&self" | "&'aself" | "&mutself" | "mutself" | "mutself:Box<Self>")) => {
                    (("«self»".into(), own.contains("mut")), owner.replace('.', ""))
                }
                _ => refuse(input),
            };
            if is_mutable {
                body.line(1, &format!("let mut {parameter} := {parameter}"));
            }
            parameters.push((parameter, ty));
        }
        let result = if let ReturnType::Type(_, ty) = output { self.names.ty(ty) } else { "Unit".into() };
        let (statements, value) = match block.stmts.split_last() {
            Some((Stmt::Expr(value, None), before)) if result != "Unit" => (before, Some(value)),
            _ => (&block.stmts[..], None),
        };
        body.block(1, statements);
        body.give(1, value);
        let typed = String::from_iter(parameters.iter().map(|(parameter, ty)| format!(" ({parameter} : {ty})")));
        let whole = if changes_self { format!("({} × {result})", parameters[0].1) } else { result.clone() };
        self.code += &format!("\ndef {name}{typed} : Option {whole} := do\n{}", body.lean);
        if is_public && self.names.structs.iter().any(|own| result.contains(own)) {
            self.rule(&name, &parameters, &typed, &result);
        }
        if receiver.is_none() {
            self.names.functions.insert(name);
        } else if self.names.methods.insert(ident.to_string(), (name, changes_self)).is_some() {
            refuse(signature);
        }
    }

    /// A public call makes its result, if its arguments were made. The result has the history of `self`, and this call.
    fn rule(&mut self, name: &str, parameters: &[(String, String)], typed: &str, result: &str) {
        let (label, made) = (name.replace('.', "_"), result.trim_start_matches("(Option ").trim_end_matches(')'));
        if !self.names.structs.iter().any(|own| own == made) {
            refuse(&result);
        }
        let (mut premises, mut earlier, mut all) = (String::new(), "[]".to_owned(), String::new());
        for (position, (parameter, ty)) in parameters.iter().enumerate() {
            if self.names.structs.contains(ty) {
                premises += &format!("Made history'{position} (.{ty} {parameter}) → ");
            }
            if parameter == "«self»" {
                earlier = format!("history'{position}");
            }
            all += &format!(" {parameter}");
        }
        let value = if made == result { "r'" } else { "(.some r')" };
        let conclusion = format!("Made ({earlier} ++ [.{label}{all}]) (.{made} r')");
        self.calls += &format!("  | {label}{typed}\n");
        self.rules += &format!("  | {label}{typed} : {premises}_root_.{name}{all} = .some {value} → {conclusion}\n");
    }

    pub fn finish(self) -> String {
        let Translation { names, code, calls, rules, .. } = self;
        let objects = String::from_iter(names.structs.iter().map(|name| format!("  | {name} (_ : _root_.{name})\n")));
        let made = "inductive Made : List Call → Object → Prop";
        format!("{code}\ninductive Object where\n{objects}\ninductive Call where\n{calls}\n{made} where\n{rules}")
    }
}
