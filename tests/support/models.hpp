#pragma once

// Models that several tests use.

#include "tests/support/orbits.hpp"

namespace dyncheck::test {

// Predator and prey with recruitment and capture, as in Dang and Hoang's examples.
inline Experiment recruitment(double m1, double m2, double c = 0.003, double b = 30) {
  return Experiment(R"(r(x) = 15/(x + 10)
                       s(y) = 5/(y + 10)
                       phi(x) = 1/(x + b)
                       x' = x*(r(x) - y*phi(x) - m1)
                       y' = y*(s(y) + c*x*phi(x) - m2))",
                    {{"m1", m1}, {"m2", m2}, {"c", c}, {"b", b}});
}

// Hoang and Valverde's scheme (23) for it.
inline constexpr const char* recruitment_scheme = R"(
    (x[n+1] - x[n])/h = x[n]*r(x[n]) - x[n+1]*y[n]*phi(x[n]) - m1*x[n+1]
    (y[n+1] - y[n])/h = y[n]*s(y[n]) + c*y[n]*x[n+1]*phi(x[n+1]) - m2*y[n+1])";

inline constexpr const char* logistic_growth = "x' = x*(1 - x)";
inline constexpr const char* van_der_pol = "x' = y\ny' = (1 - x^2)*y - x";
inline constexpr const char* lorenz = "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z";
inline constexpr const char* epidemic = "S' = -0.0003*S*I\nI' = 0.0003*S*I - 0.1*I\nR' = 0.1*I";
inline constexpr const char* enriched_prey =
    "x' = x*(1 - x/12) - x*y/(1 + x)\ny' = y*(x/(1 + x) - 0.25)";
inline constexpr const char* bottleneck = "x' = (1e-8 + (x - 1)^2)*(3 - x)";
inline constexpr const char* leaking_tank = "x' = 0.001 - sqrt(x)";
inline constexpr const char* stiff_pair = "x' = 1e7*(y - x)\ny' = x*(1 - y)";

}  // namespace dyncheck::test
