// Sweeps a study held in a string. At x = 1 Euler's multiplier is 1 - h, so steps above 2 fail.

#include <dyncheck/dyncheck.hpp>
#include <iostream>

constexpr const char* study = R"toml(
[model]
equations = "x' = x*(1 - x)"

[sweep]
schemes = ["euler"]
h = [0.5, 1.5, 2.25]
starts = [[0.5]]
)toml";

int main() {
  const dyncheck::SweepCounts counts =
      dyncheck::sweep_study_text(study, {.output = "logistic.h5", .replace = true});
  std::cout << "safe step: " << counts.schemes.front().safe_step << '\n';
}
