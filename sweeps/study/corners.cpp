#include "sweeps/study/corners.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace dyncheck {

std::vector<std::vector<double>> corner_settings(const Study& study) {
  constexpr std::size_t most_corners = 512;
  std::vector<std::vector<double>> settings(1);
  for (const Parameter& parameter : study.model.parameters) settings[0].push_back(parameter.value);
  if (std::ranges::any_of(settings[0], [](double value) { return std::isnan(value); })) {
    settings.clear();
  }

  // A corner's number holds a bit for each axis, and above these its case.
  const std::size_t axes = study.swept.size();
  const std::size_t corners = std::max<std::size_t>(study.cases.count, 1) << axes;
  std::mt19937_64 random;  // The same sample in every run.
  for (std::size_t i = 0; i < std::min(corners, most_corners); ++i) {
    const std::size_t corner = corners <= most_corners ? i : random() % corners;
    std::vector<std::size_t> cell(study.cell_shape().size());
    if (study.cases.count > 0) cell[0] = corner >> axes;
    std::vector<double> values = study.model_parameters(cell);
    for (std::size_t a = 0; a < axes; ++a) {
      const SweptParameter& axis = study.swept[a];
      if (axis.slots.front().scheme) continue;
      const bool high = ((corner >> a) & 1U) != 0;
      values[axis.slots.front().index] = high ? axis.values.highest() : axis.values.lowest();
    }
    settings.push_back(std::move(values));
  }
  return settings;
}

}  // namespace dyncheck
