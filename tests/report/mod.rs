//! `mixbound report`, as a browser shows it.

mod browser;

use browser::{Rendered, render};

use crate::support::{Sandbox, forecast_log};

fn report(sandbox: &Sandbox, problem: &str, flags: &[&str]) -> Rendered {
    sandbox.write("problem.toml", problem);
    sandbox.succeed(&[&["report", "problem.toml", "-o", "report.html"], flags].concat());
    render(sandbox)
}

/// Midway between two sensors 4 apart, a rate of 0.5 gives 1, and the noise adds 0.25.
fn between_two_sensors(axes: usize) -> String {
    let place = |x: f64| [x, 1.0, 1.0][..axes].to_vec();
    format!(
        "format = 1\ncomponents = ['a']\ndomain = {:?}\n[model]\nspace = 'lipschitz'\nrate = 0.5\n\
         [[sensor]]\nname = 's'\nplaces = {:?}\nnoise = 0.25\nrange = [0, 10]\n\
         [[target]]\nname = 'middle'\nat = {:?}\n",
        vec![[0, 4]; axes],
        [place(0.0), place(4.0)],
        place(2.0)
    )
}

#[test]
fn every_picture_is_drawn_on_one_two_and_three_axes() {
    for axes in 1..=3 {
        let page = report(&Sandbox::new(), &between_two_sensors(axes), &[]);
        let mut pictures = page.pictures;
        pictures.dedup();
        assert_eq!(pictures, ["sweep", "witnesses", "weights", "losses"]);
        assert_eq!(
            page.first_row[..4]
                .iter()
                .map(|cell| cell.trim())
                .collect::<Vec<_>>(),
            ["middle.a", "±1.26", "1", "0.25"]
        );
        assert!(page.text.contains("differ by 2.5 at the target"));
        assert_eq!(page.text.contains("slice at z = 1"), axes == 3);
    }
}

/// With 1 to 3 per unit, a reading of 2x leaves x between 2/3 and 2 times the truth. Halving the
/// range to 1.5 to 2.5 leaves 4/5 to 4/3 of it, which is 60% narrower. The limit is far off.
#[test]
fn every_picture_of_an_array_is_drawn() {
    let problem = "format = 1\ncomponents = ['a']\n[model]\nlimits = [0, 1e6]\n\
                   [[sensor]]\nname = 's'\nmeasures = { a = [1, 3] }\nrange = [0, 200]\n[[target]]\nname = 'now'\n";
    let page = report(&Sandbox::new(), problem, &[]);
    assert_eq!(
        page.pictures,
        ["intervals", "widths", "costs", "tighter", "losses"]
    );
    for said in ["s: a", "60%", "100%", "a: 0 to 1000000"] {
        assert!(page.text.contains(said), "{said}: {}", page.text);
    }
    assert!(!page.text.contains("place or time"));
}

/// The frozen formula gives 2 · cell + 1 at 20 degrees, and this reference is always twice that, less 4.
#[test]
fn every_picture_of_a_learned_model_is_drawn_against_its_reference() {
    let sandbox = Sandbox::new();
    let name = "</text><script>温度温度温度温度温度温度温度温度温度温度温度温度温度温度";
    let problem = include_str!("../checker/frozen/formula.toml")
        .replace("\"temperature\"", &format!("'{name}'"))
        .replace("temperature =", &format!("'{name}' ="));
    let rows = (1..=10).map(|cell| format!("{cell},20,{}\n", 4 * cell - 2));
    sandbox.write(
        "log.csv",
        format!("cell,{name},no2\n{}", rows.collect::<String>()),
    );
    let page = report(&sandbox, &problem, &["--log", "log.csv"]);
    assert_eq!(
        page.pictures,
        [
            "agreement",
            "levels",
            "errors",
            "errors",
            "weights",
            "history",
            "history"
        ]
    );
    for said in [
        "learned from a log, not proved: asked to hold 95% of rows, they missed 4% of 400",
        // The errors are −1, 1, 3, … 17, and all but the first three are misses.
        "RMSE 9.85 on 10 rows",
        "slope 0.5, intercept 2, R² 1.",
        "70%, against a stated 5%",
    ] {
        assert!(page.text.contains(said), "{said}: {}", page.text);
    }
    assert!(!page.text.contains("optimal") && !page.text.contains("1e-30"));

    // With no coverage and no log there is still no domain to draw.
    sandbox.write("log.csv", forecast_log(100));
    sandbox.succeed(&[
        "calibrate",
        "log.csv",
        "--estimate",
        "co2",
        "-o",
        "learned.toml",
    ]);
    let page = report(
        &sandbox,
        &String::from_utf8(sandbox.read("learned.toml")).unwrap(),
        &[],
    );
    assert_eq!(page.pictures, ["weights", "losses"]);
    assert!(page.text.contains("pass the flag --log"));
}

#[test]
fn hostile_names_stay_text_and_a_logs_misses_are_shown() {
    let names = [
        "</text></svg><script>document.body.remove()</script>",
        "\"><img src=x onerror=document.body.remove()> &amp; <!-- ]]>",
        "二酸化炭素の濃度を表すとても長い名前がここに入ります WWWWWWWWWWWWWWWWWWWWWWWW",
    ];
    let sandbox = Sandbox::new();
    let header = names
        .map(|name| format!("\"{}\"", name.replace('"', "\"\"")))
        .join(",");
    let log = forecast_log(100).replace("methane,co2,other", &header);
    sandbox.write("log.csv", log + "2025-03-01 01:40,40,57,3\n");
    let problem = format!(
        "format = 1\ncomponents = {names:?}\nunit = {:?}\ndomain = [0, 2]\n\
         [model]\nspace = 'lipschitz'\nrate = 1\n\
         [[sensor]]\nname = '<i>'\nwindow = {{ from = 0, to = 1, count = 2 }}\nrange = [0, 100]\n\
         [[target]]\nname = '</title><u>'\nat = 2\n",
        names[0]
    );
    let page = report(&sandbox, &problem, &["--log", "log.csv"]);
    for name in names {
        assert!(page.text.contains(&format!("</title><u>.{name}")), "{name}");
    }
    assert_eq!(
        page.pictures
            .iter()
            .filter(|kind| *kind == "history")
            .count(),
        6
    );
    assert!(page.text.contains("Mar 1 00:40"));
    assert!(
        page.text.contains("2 of the 297 true values"),
        "{}",
        page.text
    );
}

#[test]
fn a_wrong_name_or_a_bad_log_leaves_the_old_page() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", between_two_sensors(1));
    sandbox.write("log.csv", "x,y\n1,2\n");
    sandbox.write("report.html", "old");
    let command = ["report", "problem.toml", "-o", "report.html"];
    let outcome = sandbox.run(&[&command[..], &["--show", "midle.a"]].concat());
    assert!(
        outcome.code == Some(2) && outcome.stderr.contains("`middle.a`"),
        "{outcome:?}"
    );
    assert!(
        sandbox
            .fail(&[&command[..], &["--log", "log.csv"]].concat())
            .contains("log.csv")
    );
    assert_eq!(sandbox.read("report.html"), b"old");
}
