#include "agents/protocol/program.h"
#include "common/party.h"

int main(int argc, char** argv) {
  return fabplan::RunProgram(fabplan::ManagerProgram(fabplan::kProduct), {}, argc, argv);
}
