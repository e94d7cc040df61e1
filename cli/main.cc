#include "cli/commands.h"

int main(int argc, char** argv) {
  fabplan::Command program;
  program.name = "fabplan";
  program.summary = "Negotiate a proven capacity plan without pooling demand and capacity data";
  program.example = "fabplan run configs/cases/small --policy partial --out result";
  return fabplan::RunProgram(program, fabplan::RegisteredCommands(), argc, argv);
}
