#include "common/runtime/command_manual.h"

#include <type_traits>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/substitute.h"

#include "common/base/files.h"
#include "common/base/version.h"

namespace fabplan {
namespace {

using Commands = std::vector<Command>;

bool IsFlag(const Argument& argument) { return argument.name.starts_with('-'); }
bool IsSwitch(const Argument& argument) { return std::holds_alternative<bool*>(argument.target); }
bool IsRepeated(const Argument& argument) {
  return std::holds_alternative<std::vector<std::string>*>(argument.target);
}

// With the ones that the parser adds.
std::vector<Argument> FlagsOf(const Command& command, bool is_program) {
  std::vector<Argument> flags;
  for (const Argument& argument : command.arguments) {
    if (IsFlag(argument)) flags.push_back(argument);
  }
  bool* const no_target = nullptr;
  flags.push_back({"--help", "", "Print help and exit", no_target});
  if (is_program) flags.push_back({"--version", "", "Print the version and exit", no_target});
  return flags;
}

std::string Roff(const std::string& text) {
  return "\\&" +
         absl::StrReplaceAll(
             text, {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"`", "\\(ga"}, {"\n", " "}});
}

std::string RoffUsage(const Argument& argument) {
  if (!IsFlag(argument)) {
    return absl::StrCat("\\fI", Roff(argument.name), "\\fR", IsRepeated(argument) ? "..." : "");
  }
  const std::string flag = absl::StrCat("\\fB", Roff(argument.name), "\\fR");
  return IsSwitch(argument) ? flag
                            : absl::StrCat(flag, "\\ \\fI", Roff(argument.placeholder), "\\fR");
}

// `words` is how the command is typed, such as "fabplan run".
std::string ManualPage(const std::string& words, const Command& command,
                       const Commands& subcommands) {
  const std::string title = absl::StrReplaceAll(words, {{" ", "-"}});
  std::string page = absl::Substitute(
      ".TH $0 1 \"\" \"fabplan $1\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\n$2 \\- $3\n"
      ".SH SYNOPSIS\n.B $4\n",
      absl::AsciiStrToUpper(title), Version(), title, Roff(command.summary), Roff(words));
  for (const Argument& argument : command.arguments) {
    absl::SubstituteAndAppend(&page, argument.required ? "$0\n" : "[$0]\n", RoffUsage(argument));
  }
  if (!subcommands.empty()) page += "\\fICOMMAND\\fR ...\n.SH COMMANDS\n";
  std::string group;
  for (const Command& subcommand : subcommands) {
    if (subcommand.group != group) absl::StrAppend(&page, ".SS ", Roff(subcommand.group), "\n");
    group = subcommand.group;
    absl::SubstituteAndAppend(&page, ".TP\n.B $0\n$1. See\n.BR $2 (1).\n", Roff(subcommand.name),
                              Roff(subcommand.summary), Roff(title + "-" + subcommand.name));
  }
  page += ".SH OPTIONS\n";
  std::vector<Argument> described = command.arguments;
  std::erase_if(described, IsFlag);
  for (const Argument& flag : FlagsOf(command, words == command.name)) described.push_back(flag);
  for (const Argument& argument : described) {
    absl::StrAppend(&page, ".TP\n", RoffUsage(argument), "\n", Roff(HelpWithDefault(argument)),
                    "\n");
  }
  return absl::StrCat(page, ".SH EXAMPLE\n", Roff(command.example), R"(
.SH EXIT STATUS
0 done; 1 failure; 2 bad input or usage; 3 stopped at a limit, with the best plan so far written.
.SH FILES
Beside the \fIbin\fR folder that holds the program:
.TP
.I share/fabplan/configs
The cases and settings that the examples use.
.TP
.I share/doc/fabplan
The full manual.
)",
                      subcommands.empty() ? ".SH SEE ALSO\n.BR fabplan (1)\n" : "");
}

// Whether file names are worth offering as the flag's value.
bool TakesText(const Argument& flag) {
  return std::holds_alternative<std::string*>(flag.target) || IsRepeated(flag) ||
         std::holds_alternative<std::optional<std::string>*>(flag.target);
}

std::string SingleQuoted(const std::string& text) {
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", R"('\'')"}}), "'");
}

// With no match, bash falls back on file names.
std::string BashCompletion(const Command& program, const Commands& subcommands) {
  const auto names = [](const auto& items) {
    return absl::StrJoin(items, " ", [](std::string* out, const auto& item) { *out += item.name; });
  };
  std::string cases;
  for (const Command& command : subcommands) {
    absl::SubstituteAndAppend(&cases, "    $0) flags='$1' ;;\n", command.name,
                              names(FlagsOf(command, false)));
  }
  return absl::StrReplaceAll(R"(_@program@() {
  local word=${COMP_WORDS[COMP_CWORD]} flags
  case ${COMP_WORDS[1]} in
@cases@    *) flags='@flags@' ;;
  esac
  COMPREPLY=()
  if [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags" -- "$word")
  elif ((COMP_CWORD == 1)); then
    mapfile -t COMPREPLY < <(compgen -W '@commands@' -- "$word")
  fi
}
complete -o default -F _@program@ @program@
)",
                             {{"@program@", program.name},
                              {"@cases@", cases},
                              {"@flags@", names(FlagsOf(program, true))},
                              {"@commands@", names(subcommands)}});
}

std::string ZshArguments(const Command& command, bool is_program) {
  std::string line = "_arguments";
  for (const Argument& flag : FlagsOf(command, is_program)) {
    const std::string help = absl::StrReplaceAll(flag.help, {{"[", "\\["}, {"]", "\\]"}});
    const std::string value =
        absl::StrCat(":", absl::StrReplaceAll(flag.placeholder, {{":", "\\:"}}),
                     TakesText(flag) ? ":_files" : ": ");
    absl::StrAppend(
        &line, " \\\n    ",
        SingleQuoted(absl::StrCat(flag.name, "[", help, "]", IsSwitch(flag) ? "" : value)));
  }
  return line;
}

std::string ZshCompletion(const Command& program, const Commands& subcommands) {
  std::string script = absl::StrCat("#compdef ", program.name, "\n");
  constexpr char kFiles[] = " '*:file:_files'";
  if (subcommands.empty()) return absl::StrCat(script, ZshArguments(program, true), kFiles, "\n");
  std::string commands, cases;
  for (const Command& command : subcommands) {
    absl::StrAppend(&commands, "  ", SingleQuoted(command.name + ":" + command.summary), "\n");
    absl::StrAppend(&cases, "  ", command.name, ") ", ZshArguments(command, false), kFiles,
                    " ;;\n");
  }
  return absl::StrCat(script, "local -a subcommands=(\n", commands,
                      ")\nif ((CURRENT == 2)); then\n  ", ZshArguments(program, true),
                      " '1:command:{_describe command subcommands}'\n  return\nfi\n"
                      "shift words\n((CURRENT--))\ncase $words[1] in\n",
                      cases, "esac\n");
}

std::string FishCompletion(const Command& program, const Commands& subcommands) {
  std::string script;
  const auto add = [&](const std::string& condition, const std::string& what,
                       const std::string& help) {
    absl::StrAppend(&script, "complete -c ", program.name, " -n '", condition, "' ", what, " -d ",
                    SingleQuoted(help), "\n");
  };
  const auto add_flags = [&](const std::string& condition, const std::vector<Argument>& flags) {
    for (const Argument& flag : flags) {
      const char* value = IsSwitch(flag) ? "" : TakesText(flag) ? " -r" : " -x";
      add(condition, absl::StrCat("-l ", flag.name.substr(2), value), flag.help);
    }
  };
  add_flags(subcommands.empty() ? "true" : "__fish_use_subcommand", FlagsOf(program, true));
  for (const Command& command : subcommands) {
    add("__fish_use_subcommand", "-f -a " + command.name, command.summary);
    add_flags("__fish_seen_subcommand_from " + command.name, FlagsOf(command, false));
  }
  return script;
}

}  // namespace

std::string HelpWithDefault(const Argument& argument) {
  const std::string value = std::visit(
      [](const auto* target) -> std::string {
        using Value = std::remove_cvref_t<decltype(*target)>;
        if constexpr (std::is_same_v<Value, std::string> ||
                      (std::is_arithmetic_v<Value> && !std::is_same_v<Value, bool>)) {
          return absl::StrCat(*target);
        }
        return "";
      },
      argument.target);
  if (value.empty() || argument.required || absl::StrContains(argument.help, "default")) {
    return argument.help;
  }
  return absl::StrCat(argument.help, " (default ", value, ")");
}

absl::Status WriteManuals(const Command& program, const Commands& subcommands,
                          const std::string& share) {
  const std::string& name = program.name;
  std::vector<std::pair<std::string, std::string>> files = {
      {"man/man1/" + name + ".1", ManualPage(name, program, subcommands)},
      {"bash-completion/completions/" + name, BashCompletion(program, subcommands)},
      {"zsh/site-functions/_" + name, ZshCompletion(program, subcommands)},
      {"fish/vendor_completions.d/" + name + ".fish", FishCompletion(program, subcommands)}};
  for (const Command& command : subcommands) {
    files.emplace_back(absl::StrCat("man/man1/", name, "-", command.name, ".1"),
                       ManualPage(name + " " + command.name, command, {}));
  }
  for (const auto& [path, text] : files) {
    RETURN_IF_ERROR(WriteFile(absl::StrCat(share, "/", path), text, Overwrite::kReplace));
  }
  return absl::OkStatus();
}

}  // namespace fabplan
