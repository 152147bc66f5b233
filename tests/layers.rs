//! The fitter's modules use only those before them in the architecture's table, and no two modules
//! of one folder use each other. An import counts where its item is defined, whatever re-exports it.

use crate::support::repository;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// The segments of a path. The crate's root has none.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    /// What a glob import of it brings in: its items and its re-exports.
    offered: BTreeSet<String>,
    imported: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    /// Every path in its code and its imports, as written.
    mentioned: Vec<Segments>,
}

impl Module {
    fn import(&mut self, tree: &UseTree, mut path: Segments, is_public: bool) {
        let (original, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_public);
            }
            UseTree::Group(group) => {
                return (group.items.iter())
                    .for_each(|item| self.import(item, path.clone(), is_public));
            }
            UseTree::Glob(_) => {
                self.mentioned.push(path.clone());
                return self.globs.push(path);
            }
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
        };
        path.push(original.to_string());
        self.offered.extend(is_public.then(|| name.to_string()));
        // Such an import only lets others name a macro, or shadows an outside crate.
        if *name != path[0] {
            self.imported.insert(name.to_string(), path.clone());
        }
        self.mentioned.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let name = match item {
            Item::Use(import) => {
                let is_public = !matches!(import.vis, syn::Visibility::Inherited);
                return self.import(&import.tree, Vec::new(), is_public);
            }
            Item::Mod(inner) if inner.ident == "tests" => return,
            Item::Const(item) => Some(&item.ident),
            Item::Enum(item) => Some(&item.ident),
            Item::Fn(item) => Some(&item.sig.ident),
            Item::Struct(item) => Some(&item.ident),
            Item::Trait(item) => Some(&item.ident),
            Item::Type(item) => Some(&item.ident),
            _ => None,
        };
        self.offered.extend(name.map(ToString::to_string));
        visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|it| it.ident.to_string());
        // A single name is a variable, or was imported.
        (self.mentioned).extend((path.segments.len() > 1).then(|| segments.collect()));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let list = syn::punctuated::Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated;
        for argument in call.parse_body_with(list).into_iter().flatten() {
            self.visit_expr(&argument);
        }
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    fn add(&mut self, path: Segments, source: &str) {
        let module = self.0.entry(path).or_default();
        module.visit_file(&syn::parse_file(source).unwrap());
    }

    fn add_folder(&mut self, folder: &Path, path: &[String]) {
        for file in fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()) {
            let name = file.file_stem().unwrap().to_str().unwrap();
            let inner = [path, &[name.to_owned()]].concat();
            let source = || fs::read_to_string(&file).unwrap();
            match name {
                "bin" | "tests" => {}
                "lib" | "mod" => self.add(path.to_vec(), &source()),
                _ if file.is_dir() => self.add_folder(&file, &inner),
                _ if file.extension().is_some_and(|end| end == "rs") => self.add(inner, &source()),
                _ => {}
            }
        }
    }

    /// The module that defines what `path` names in the module `from`. For what is not the crate's
    /// own, it is the last module on the way.
    fn home(&self, from: &[String], path: &[String]) -> Segments {
        let Some((name, rest)) = path.split_first() else {
            return from.to_vec();
        };
        let (module, child) = (&self.0[from], [from, &path[..1]].concat());
        // Only a glob over one of the crate's modules can bring in its items.
        let globs = module.globs.iter().filter(|glob| {
            ["crate", "super", "self"].contains(&&*glob[0])
                || self.0.contains_key(&[from, &glob[..1]].concat())
        });
        let mut globs = globs.map(|glob| self.home(from, glob));
        let offers = |home: &Segments| home != from && self.0[home].offered.contains(name);
        match (name.as_str(), module.imported.get(name)) {
            ("crate", _) => self.home(&[], rest),
            ("self", _) => self.home(from, rest),
            ("super", _) => self.home(&from[..from.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.home(&child, rest),
            (_, Some(import)) => self.home(from, &[import, rest].concat()),
            _ => (globs.find(offers)).map_or(from.to_vec(), |home| self.home(&home, path)),
        }
    }

    /// Which modules use which others of their folder, themselves or through their submodules.
    fn uses(&self) -> BTreeSet<[String; 2]> {
        let mut uses = BTreeSet::new();
        for (user, module) in &self.0 {
            for used in module.mentioned.iter().map(|path| self.home(user, path)) {
                let fork = user.iter().zip(&used).position(|(a, b)| a != b);
                uses.extend(fork.map(|fork| [user, &used].map(|it| it[..=fork].join("::"))));
            }
        }
        uses
    }

    /// The uses that lie on a cycle.
    fn cycles(&self) -> Vec<[String; 2]> {
        let uses = self.uses();
        let leads_back = |[user, used]: &&[String; 2]| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![used]);
            while let Some(module) = open.pop() {
                let next = uses.iter().filter(|[from, _]| from == module);
                open.extend(next.map(|[_, to]| to).filter(|&to| seen.insert(to)));
            }
            seen.contains(user)
        };
        uses.iter().filter(leads_back).cloned().collect()
    }
}

fn fitter() -> Crate {
    let mut fitter = Crate::default();
    fitter.add_folder(&repository("fitter/src"), &[]);
    fitter
}

fn stages() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let (_, table) = page.split_once("| Module | Job |\n").unwrap();
    let rows = table.lines().skip(1).take_while(|row| row.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    names.map(String::from).zip(0..).collect()
}

#[test]
fn modules_use_only_those_before_them() {
    let (stages, fitter) = (stages(), fitter());
    let top_level = fitter.0.keys().filter_map(|path| path.first());
    assert_eq!(top_level.collect::<BTreeSet<_>>(), stages.keys().collect());
    let mut faults = fitter.uses();
    faults.retain(|[user, used]| stages.get(used) > stages.get(user));
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn no_modules_use_each_other() {
    let faults = fitter().cycles();
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn a_use_is_seen_however_it_is_written() {
    for source in [
        "use crate::{Limit, late::inner::{Thing as Other}};",
        "use crate::Thing;",
        "use super::late::*;",
        "fn make() { println!(\"{}\", crate::Thing::NAME); }",
    ] {
        let mut sample = Crate::default();
        for (path, source) in [
            ("", "pub use late::Thing;"),
            ("early", source),
            ("late", "pub use inner::*;"),
            ("late inner", "pub struct Thing(crate::early::Base);"),
        ] {
            sample.add(path.split_whitespace().map(String::from).collect(), source);
        }
        assert_eq!(
            sample.cycles(),
            [["early", "late"], ["late", "early"]],
            "{source}"
        );
    }
}
