use super::{VALID, refused};
use crate::{ErrorKind, Problem};

const CONTINUOUS: &str = "space = \"continuous\"\ndegree = 2\ntolerance = 0.05\nnonnegative = true";

/// The old text, the new text, the line at fault, and what the message must say.
#[rustfmt::skip]
const SLIPS: &[(&str, &str, u64, &str)] = &[
    ("format = 1", "format = 2\nlater = 1", 1, "format 2, and this mixbound reads format 1"),
    ("\"c\"]", "\"a\"]", 2, "`a` is used twice"),
    ("[0, 10]", "[10, 0]", 3, "must be below"),
    ("[0, 10]", "[[0, 1], [0, 1], [0, 1], [0, 1]]", 3, "three axes"),
    ("[0, 10]", "[0, 10]\nconfidence = 0.9", 4, "no sensor has a `sigma`"),
    ("\"continuous\"", "\"continous\"", 6, "did you mean `continuous`?"),
    ("\"continuous\"", "continuous", 6, "put text in quotes"),
    ("\"continuous\"", "“continuous”", 6, "curly quotes"),
    ("degree = 2\n", "", 5, "no `degree`"),
    ("degree = 2", "degree = 1.5", 7, "a whole number"),
    ("degree = 2", "rate = 2", 7, "no meaning with space = \"continuous\""),
    ("degree = 2", "basis = { decay = [1, 1] }", 7, "given twice"),
    ("degree = 2", "basis = { decay = [1] }\ndegree = 2", 8, "at most 1"),
    ("degree = 2", "basis = { at = [0, 5], values = [[0, 1]] }", 7, "cover the whole axis"),
    ("tolerance =", "tolerence =", 8, "did you mean `tolerance`?"),
    ("0.05", "-0.05", 8, "cannot be negative"),
    ("0.05", "nan", 8, "finite"),
    ("0.05", "0,05", 8, "decimals with a point"),
    ("0.05", "\"0.05\"", 8, "expected a number"),
    ("0.05", "{ a = 1, b = 1 }", 8, "no value for `c`"),
    ("0.05", "1\ntolerance_factor = { at = [0, 10], values = [1, 0] }", 9, "above 0"),
    ("c = 1 }", "d = 1 }", 12, "unknown component `d`"),
    ("{ a = 1, b = 1, c = 1 }", "{ a = 0 }", 12, "every weight is 0"),
    ("equals = 1", "equals = [1, 0, 0, 1]", 13, "from 1 to 3 coefficients"),
    ("equals = 1", "equals = 1\nnonnegative = true", 14, "belongs in [model]"),
    ("nonnegative = true", "", 15, "needs a `range`"),
    ("[[sensor]]", "[sensor]", 15, "[[sensor]]"),
    ("at = 2\n", "", 15, "no place"),
    ("name = \"s\"", "name = \"\"", 16, "cannot be empty"),
    ("at = 2", "at = 11", 17, "outside the domain"),
    ("at = 2", "at = [1, 2]", 17, "one number per axis"),
    ("at = 2", "places = [\n1,\n-1]", 19, "outside the domain"),
    ("at = 2", "places = []", 17, "lists nothing"),
    ("at = 2", "over = [2, 2]", 17, "must be below"),
    ("at = 2", "at = 2\nover = [0, 1]", 18, "both say where"),
    ("at = 2", "sites = 'no-such-sites.csv'", 17, "there is no file"),
    ("at = 2", "terms = [{ at = 1 }, { at = 1, weight = -1 }]", 17, "add up to nothing"),
    ("at = 2", "places = [1, 2]\ncolumn = 'a'", 18, "which row"),
    ("at = 2", "at = 2\nrow = 1", 18, "0, the newest, or less"),
    ("at = 2", "at = 2\nrow = -1", 18, "no sensor is at row 0"),
    ("at = 2", "at = 2\n[[sensor]]\nname = 's'\nat = 3", 19, "`s` is used twice"),
    ("at = 2", "at = 2\n[[sensor]]\nname = 's.a'\nmeasures = 'a'\nat = 3", 19, "`s.a` is used twice"),
    ("noise = 0.01", "noise = inf", 18, "finite"),
    ("noise = 0.01", "noise = { a = 1, b = 1 }", 18, "no value for `c`"),
    ("noise = 0.01", "noise = { a = 1 }\nmeasures = { a = 1, b = 1 }", 18, "takes one value"),
    ("noise = 0.01", "noise_percent = 1\nmeasures = { a = 1, b = -1 }", 18, "cannot be negative"),
    ("noise = 0.01", "noise_percent = 100", 18, "below 100"),
    ("noise = 0.01", "sigma = 0.01", 18, "confidence = 0.999"),
    ("noise = 0.01", "clamped = true", 15, "has no `range`"),
    ("noise = 0.01", "clamped = true\nsigma = 1", 18, "Gaussian"),
    ("noise = 0.01", "clamped = true\noffset = 1", 18, "cannot share an offset"),
    ("noise = 0.01", "range = [10, 100]", 18, "same unit"),
    ("noise = 0.01", "offset_group = 'adc'", 18, "no `offset`"),
    ("noise = 0.01", "counts = { scale = 0 }", 18, "cannot be 0"),
    ("at = 10", "at = 10\nmeasures = 'a'", 23, "did you mean `estimates`?"),
    ("name = \"t\"", "name = 'status'\nestimates = 'a'", 21, "rename the target"),
    (CONTINUOUS, "space = 'operator'\nplaces = [0, 10]\n[[model.operator]]\ntolerance = 1", 17, "not one of the model's places"),
    (CONTINUOUS, "space = 'operator'\nplaces = [2, 10]\n[[model.operator]]\ntolerance = 1\nmatrix = [[1, 2]]", 10, "which makes 6, but has 2"),
];

#[test]
fn each_slip_gets_its_line_and_its_cause() {
    for &(old, new, line, cause) in SLIPS {
        let error = refused(&[(old, new)]);
        assert_eq!(error.line(), Some(line), "{new}: {error}");
        assert!(error.to_string().contains(cause), "{new}: {error}");
    }
}

#[test]
fn a_grid_beyond_any_integer_meets_the_limit() {
    let error = refused(&[("at = 10", "places = { from = 0, to = 10, count = 1e30 }")]);
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

#[test]
fn no_cut_of_a_file_panics() {
    let accepted = (0..VALID.len()).filter(|&end| Problem::from_toml(&VALID[..end]).is_ok());
    assert_eq!(
        accepted.count(),
        2,
        "only `at = 1` and `at = 10` end a whole problem"
    );
}
