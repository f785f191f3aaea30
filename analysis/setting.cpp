#include "analysis/setting.hpp"

#include <algorithm>

namespace dyncheck {

void add_references(const Problem& problem, Setting& setting) {
  setting.references =
      follow_references(problem, setting.parameters, setting.equilibria, setting.starts);
  for (Reference& reference : setting.references) {
    if (reference.behaviour != Behaviour::equilibrium || reference.attractor) continue;
    reference.attractor =
        add_equilibrium(problem, setting.parameters, setting.equilibria, reference.final_state);
  }
}

Setting analyse_setting(const Problem& problem, std::vector<double> parameters,
                        std::vector<State> starts, const SearchOptions& search) {
  Setting setting{.parameters = std::move(parameters), .starts = std::move(starts)};
  setting.equilibria = find_equilibria(problem, setting.parameters, search);
  add_references(problem, setting);
  return setting;
}

}  // namespace dyncheck
