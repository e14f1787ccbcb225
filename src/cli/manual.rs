//! `tapdiff completions` and `tapdiff man`.

use std::path::Path;

use clap::CommandFactory;

use super::{Answer, Arguments, terminal};
use crate::base::error::{Error, Result};

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff completions zsh > ~/.zfunc/_tapdiff")]
pub(super) struct Completions {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Answer> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "tapdiff", &mut script);
        terminal::print(&String::from_utf8_lossy(&script)).map(|()| Answer::Yes)
    }
}

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff man > tapdiff.1 && man ./tapdiff.1")]
pub(super) struct Man;

impl Man {
    pub fn run(self) -> Result<Answer> {
        let page = page().map_err(|error| Error::writing(Path::new("the manual"), &error))?;
        terminal::print(&page)?;
        Ok(Answer::Yes)
    }
}

/// One page for all commands, since one file is all that `cargo install` users will put in place.
fn page() -> std::io::Result<String> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let (manual, mut roff) = (clap_mangen::Man::new(program.clone()), Vec::new());
    manual.render_title(&mut roff)?;
    manual.render_name_section(&mut roff)?;
    manual.render_synopsis_section(&mut roff)?;
    manual.render_description_section(&mut roff)?;
    let mut page = String::from_utf8_lossy(&roff).into_owned();
    page += &after_help("NOTES", &program);
    for command in program.get_subcommands() {
        let (manual, mut roff) = (clap_mangen::Man::new(command.clone()), Vec::new());
        manual.render_synopsis_section(&mut roff)?;
        manual.render_description_section(&mut roff)?;
        manual.render_options_section(&mut roff)?;
        let sections =
            String::from_utf8_lossy(&roff).into_owned() + &after_help("EXAMPLES", command);
        // In roff, `.SH` starts a section and `.SS` a subsection.
        page += &format!(".SH \"tapdiff {}\"\n", command.get_name());
        page += &sections.replace(".SH ", ".SS ");
    }
    Ok(page)
}

/// The text below a command's options, as a section whose lines are kept as they are.
fn after_help(heading: &str, command: &clap::Command) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let lines: String = text
        .lines()
        .filter(|line| !line.starts_with("Example"))
        .map(|line| format!("\\&{}\n", line.replace('-', "\\-")))
        .collect();
    format!(".SH {heading}\n.nf\n{lines}.fi\n")
}
