// Sweeps a study file, and prints each scheme's verdicts.

#include <dyncheck/dyncheck.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: count_verdicts STUDY RESULT.h5\n";
    return 2;
  }
  try {
    const dyncheck::SweepCounts counts = dyncheck::sweep_study(argv[1], {.output = argv[2]});
    for (const dyncheck::SchemeCounts& scheme : counts.schemes) {
      for (const auto& [verdict, orbits] : scheme.verdicts) {
        std::cout << scheme.name << ' ' << verdict << ' ' << orbits << '\n';
      }
    }
  } catch (const dyncheck::BadInput& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
  }
}
