#pragma once

// Models and schemes from text, and their values.

#include <string>
#include <utility>
#include <vector>

#include "engine/expression/program.hpp"
#include "engine/model.hpp"
#include "engine/scheme/scheme.hpp"

namespace dyncheck::test {

using Numbers = std::vector<double>;
using NamedValues = std::vector<std::pair<std::string, double>>;

// As if the equations began a file named "test".
inline EquationText text_of(const std::string& equations, const NamedValues& parameters = {}) {
  EquationText text{SourceText(equations, {"test", 1, 1})};
  for (const auto& [name, value] : parameters) text.parameters.push_back({name, value, {name}});
  return text;
}

inline Model model_of(const std::string& equations, const NamedValues& parameters = {}) {
  return build_model(std::array{text_of(equations, parameters)});
}

// `scheme` is "map", the name of a generated scheme, or equations.
inline Scheme scheme_of(const Model& model, const std::string& scheme,
                        const NamedValues& parameters = {}) {
  if (scheme == "map") return map_scheme(model);
  if (scheme.find('=') != std::string::npos) {
    return build_scheme(model, "typed", std::array{text_of(scheme, parameters)});
  }
  Scheme generated = generate_scheme(model, scheme);
  for (Parameter& parameter : generated.parameters) {
    for (const auto& [name, value] : parameters) {
      if (name == parameter.name) parameter.value = value;
    }
  }
  return generated;
}

inline Numbers defaults_of(const std::vector<Parameter>& parameters) {
  Numbers values;
  for (const Parameter& parameter : parameters) values.push_back(parameter.value);
  return values;
}

inline Exprs state_of(const Model& model) {
  return model.graph->symbols(Role::state, model.size());
}

// At a state, with the model's default parameters.
inline Numbers evaluate(const Model& model, const Exprs& formulas, Numbers state) {
  for (const Parameter& parameter : model.parameters) state.push_back(parameter.value);
  const Exprs parameters = model.graph->symbols(Role::parameter, model.parameters.size());
  return Program(concatenate({state_of(model), parameters}), formulas)(state);
}

inline Numbers rates_at(const Model& model, const Numbers& state) {
  return evaluate(model, model.rhs, state);
}

}  // namespace dyncheck::test
