//! What every subcommand has in common.

use crate::support::Sandbox;

#[test]
fn every_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::new();
    let help = sandbox.succeed(&["--help"]);
    let commands: Vec<&str> = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.contains(&"completions"), "{help}");
    for name in commands {
        let help = sandbox.succeed(&[name, "--help"]);
        let example = help.split_once("Example").map_or("", |(_, rest)| rest);
        assert!(example.contains(&format!("mixbound {name}")), "{help}");
    }
}

#[test]
fn wrong_usage_exits_with_two() {
    assert_eq!(Sandbox::new().run(&["fti"]).code, Some(2));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["completions", "bash"]);
    let output = command.stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn completions_know_the_flags_and_the_schema_is_json() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            sandbox
                .succeed(&["completions", shell])
                .contains("fixed-point"),
            "{shell}"
        );
    }
    let schema: serde_json::Value = serde_json::from_str(&sandbox.succeed(&["schema"])).unwrap();
    assert!(schema["properties"]["sensor"].is_object());
}
