//! Markup that users' text can enter only as text.

/// A piece of a page. It has no `Display`, so it cannot be mixed up with text.
#[derive(Clone, Default)]
pub struct Html(String);

impl Html {
    pub fn text(text: impl AsRef<str>) -> Self {
        Self(crate::text::escaped_for_html(text.as_ref()))
    }

    /// Markup that holds no user's text, or whose maker has escaped it.
    pub fn trusted(markup: impl Into<String>) -> Self {
        Self(markup.into())
    }

    /// Puts this in an element.
    pub fn within(self, tag: &'static str) -> Self {
        self.within_having(tag, &[])
    }

    pub fn within_class(self, tag: &'static str, class: &str) -> Self {
        self.within_having(tag, &[("class", class)])
    }

    pub fn within_having(self, tag: &'static str, attributes: &[(&'static str, &str)]) -> Self {
        let attribute =
            |(name, value): &(&str, &str)| format!(" {name}=\"{}\"", Self::text(value).0);
        let attributes: String = attributes.iter().map(attribute).collect();
        Self(format!("<{tag}{attributes}>{}</{tag}>\n", self.0))
    }

    pub fn into_string(self) -> String {
        self.0
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(pieces: I) -> Self {
        Self(pieces.into_iter().map(|piece| piece.0).collect())
    }
}

pub fn all(pieces: impl IntoIterator<Item = Html>) -> Html {
    pieces.into_iter().collect()
}

pub fn paragraph(text: impl AsRef<str>) -> Html {
    Html::text(text).within("p")
}

pub fn warning(text: impl AsRef<str>) -> Html {
    Html::text(text).within_class("p", "warning")
}

pub fn table(
    header: impl IntoIterator<Item = Html>,
    rows: impl IntoIterator<Item = Vec<Html>>,
) -> Html {
    let header = all(header.into_iter().map(|cell| cell.within("th"))).within("tr");
    let row = |cells: Vec<Html>| all(cells.into_iter().map(|cell| cell.within("td"))).within("tr");
    let table = all([header].into_iter().chain(rows.into_iter().map(row))).within("table");
    table.within_class("div", "scroll")
}

/// A picture under its title and the sentences that explain it.
pub fn figure(class: &str, title: &str, caption: impl AsRef<str>, picture: Html) -> Html {
    let caption = all([Html::text(title).within("h3"), paragraph(caption)]).within("figcaption");
    all([caption, picture]).within_class("figure", class)
}

pub fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}

/// A number to so many digits.
pub fn figures(number: f64, digits: usize) -> String {
    crate::text::figure(number, digits as i32, f64::round)
}

/// A bound to three digits, rounded up so that what is shown is a bound too.
pub fn bound_figures(bound: f64) -> String {
    crate::text::figure(bound, 3, f64::ceil)
}
