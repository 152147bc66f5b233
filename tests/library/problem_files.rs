//! Problems written back as TOML, and errors as data.

use crate::support::Sandbox;
use mixbound::builder::{
    KernelKind, Location, Mix, Model, Norm, Operator, ProblemBuilder, Relation, Sensor, Target,
    Term, Trend,
};
use mixbound::{AlarmChecks, ErrorKind, FitOptions, PlaceOptions, Problem};

const ODD: &str = "5\" pipe\\µ";

fn probe(location: Location) -> Sensor {
    Sensor::new("probe", location).range([-1e3, 1e3])
}

fn at_points(model: Model) -> ProblemBuilder {
    Problem::builder(["a", ODD], [[0.0, 2.0]], model)
        .sensor(probe(Location::places([[0.0], [1.0]])))
        .target(Target::new("end", Location::at([2.0])))
}

/// The digest covers all that a problem means, and a map carries it.
fn digest(problem: &Problem) -> [u8; 32] {
    let mut options = FitOptions::default();
    options.alarm = AlarmChecks::Off;
    mixbound::fit(problem, &options).unwrap().map().digest()
}

#[test]
fn every_key_of_the_builder_is_read_back_with_its_meaning() {
    let sandbox = Sandbox::new();
    let sites = sandbox.write("sites.csv", "name,x,y\nnorth,0.5,1\nsouth,0.5,0\n");
    let second_difference = Operator::new([0.1]).components(["a"]).centre([1e-7]);
    let operators = [
        second_difference.matrix([[1.0, -2.0, 1.0]]),
        (Operator::new([1.0, 2.0, 1.0 / 3.0]).components([ODD]))
            .subspace([[1.0; 3]])
            .norm(Norm::Euclidean),
    ];
    let table = Trend::table([0.0, 2.0], [[0.0, 3.0]]).degree([("a", 1), (ODD, 0)]);
    let lag = [
        Term::at([0.5], 0.25).of("a"),
        Term::over([[0.0, 1.0]], 0.75).of([(ODD, 2.0)]),
    ];
    let every_error = Sensor::new("log", Location::window(0.0, 1.0, 3))
        .measures(Mix::each(["a"]))
        .noise([("a", 0.01)])
        .noise_percent(2.0)
        .offset(0.5)
        .offset_group("supply")
        .sigma(1e-5)
        .range([("a", [0.0, 1e13])])
        .counts((0.25, -1.0))
        .unit("ppm")
        .column("A");
    let plane = Model::hilbert(Trend::polynomial(0), 1.0, KernelKind::Matern32, [1.0, 2.0]);
    for description in [
        at_points(Model::operator([[0.0], [1.0], [2.0]], operators)),
        at_points(Model::continuous(table, 0.1).tolerance_factor(1, [0.0, 2.0], [1.0, 2.0])),
        at_points(Model::continuous(
            Trend::decay([0.5]),
            [("a", 0.1), (ODD, 0.2)],
        )),
        at_points(Model::continuous(Trend::cosine(1), 0.1))
            .relation(Relation::varying([("a", 1.0), (ODD, -0.5)], [1.0, 0.1]).within(0.3)),
        at_points(Model::lipschitz(0.5))
            .nonnegative(true)
            .unit([("a", "%")])
            .confidence(0.99)
            .row_seconds(60.0)
            .sensor(every_error)
            .sensor(
                Sensor::new("slow", Location::terms(lag))
                    .range([0.0, 9.0])
                    .clamped(true),
            )
            .target(
                Target::new("mean", Location::over([[0.0, 1.0]]))
                    .estimates("a")
                    .row(-1),
            ),
        Problem::builder(["a"], [[0.0, 1.0]; 2], plane)
            .sensor(probe(Location::sites(sites)))
            .target(Target::new(
                "grid",
                Location::grid([0.0; 2], [1.0; 2], [2, 3]),
            )),
    ] {
        let built = description.build().unwrap();
        let text = built.to_toml().unwrap();
        let read = Problem::from_toml(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(digest(&read), digest(&built), "{text}");
        assert_eq!(read.to_toml().unwrap(), text);
    }
}

#[test]
fn a_built_problem_is_placed_and_keeps_the_nearest_sensor() {
    let problem = at_points(Model::lipschitz(0.5)).build().unwrap();
    let placement = mixbound::place(&problem, 1, &PlaceOptions::default()).unwrap();
    let best = &placement.layouts[0];
    // One unit of distance at a rate of 0.5.
    assert!((0.5..0.501).contains(&best.bound));
    let fewer = problem.with_sites(&best.sites).unwrap();
    assert_eq!(fewer.site_labels(), ["probe_2 at 1"]);
    assert!(problem.with_sites(&[2]).is_err() && problem.with_sites(&[]).is_err());

    let fit = mixbound::fit(&fewer, &FitOptions::default()).unwrap();
    assert_eq!(
        fit.witness_table(&problem).unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn an_error_gives_its_place_cause_and_cure() {
    let noisy = probe(Location::at([0.0])).noise(-1.0);
    let built = Problem::builder(["a"], [[0.0, 1.0]], Model::lipschitz(1.0)).sensor(noisy);
    let error = built.build().unwrap_err();
    assert_eq!((error.key(), error.file()), (Some("sensor[0].noise"), None));
    assert_eq!(error.message(), "this cannot be negative, but is -1");
    assert_eq!(error.cure(), Some("give the size alone, without a sign"));

    let sandbox = Sandbox::new();
    let path = sandbox.write("problem.toml", "\nformat = 7\n");
    let error = Problem::from_path(&path).unwrap_err();
    assert_eq!(
        (error.file(), error.line(), error.column()),
        (Some(&*path), Some(2), Some(10))
    );
}

#[test]
fn an_error_in_generated_text_names_its_key_and_no_line() {
    let text = r#"
        format = 1
        components = ["a"]
        domain = [0, 1]
        model = { space = "lipschitz", rate = 1 }
        sensor = [{ name = "probe", at = 0, range = [0, 9], noise = NOISE }]
        target = [{ name = "end", at = 1 }]
    "#;
    assert!(Problem::from_generated_toml(&text.replace("NOISE", "1")).is_ok());
    for noise in ["-1", "'much'"] {
        let error = Problem::from_generated_toml(&text.replace("NOISE", noise)).unwrap_err();
        assert_eq!((error.key(), error.line()), (Some("sensor[0].noise"), None));
    }
}
