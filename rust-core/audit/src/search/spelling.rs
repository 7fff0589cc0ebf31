//! Haskell as it must be written at GHCi's prompt.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// Whether the Prelude of some supported compiler has this name, which a module's own then clashes with.
pub fn in_prelude(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| include_str!("prelude.txt").split_whitespace().collect());
    NAMES.contains(name)
}

/// A string or a character as a literal, in ASCII.
pub fn quoted(text: &[u32], quote: char) -> String {
    let mut literal = String::from(quote);
    for (position, &point) in text.iter().enumerate() {
        match char::from_u32(point).unwrap_or_default() {
            '\n' => literal += "\\n",
            '\t' => literal += "\\t",
            plain if plain == quote || plain == '\\' => literal.extend(['\\', plain]),
            plain @ ' '..='~' => literal.push(plain),
            _ => {
                let digit_follows = text.get(position + 1).is_some_and(|it| (48..58).contains(it));
                literal += &format!("\\{point}{}", if digit_follows { "\\&" } else { "" });
            }
        }
    }
    literal.push(quote);
    literal
}

/// A name that a module exports, so that it can be applied.
pub fn applicable(module: &str, name: &str, is_imported: bool) -> String {
    let whole =
        if is_imported && !in_prelude(name) { name.to_owned() } else { format!("{module}.{name}") };
    if name.starts_with(|it: char| it.is_alphabetic() || it == '_') {
        whole
    } else {
        format!("({whole})")
    }
}
