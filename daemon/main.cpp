#include "cli/command.h"

int main(int argc, char** argv) {
  return rftrack::run_command_line(argc, argv);
}
