#include "engine/interval/elementary.hpp"

#include <mpfi.h>

namespace dyncheck {
namespace {

using MpfiFunction = int (*)(mpfi_ptr, mpfi_srcptr);

Interval through_mpfi(MpfiFunction function, Interval a) {
  mpfi_t argument;
  mpfi_t value;
  mpfi_init2(argument, std::numeric_limits<double>::digits);
  mpfi_init2(value, std::numeric_limits<double>::digits);
  mpfi_interv_d(argument, a.low, a.high);
  function(value, argument);
  const Interval result{mpfr_get_d(&value->left, MPFR_RNDD), mpfr_get_d(&value->right, MPFR_RNDU)};
  mpfi_clear(argument);
  mpfi_clear(value);
  const bool holds_numbers = result.low < Interval::infinity && result.high > -Interval::infinity;
  return holds_numbers ? result : Interval::whole();
}

// For a function that has the sign of its argument.
Interval keeping_sign(MpfiFunction function, Interval a) {
  return through_mpfi(function, a).with_signs(a.signs());
}

Interval from_upwards(double least, MpfiFunction function, Interval a) {
  const Interval part = intersection(a, {least, Interval::infinity});
  return part.is_empty() ? Interval::whole() : through_mpfi(function, part);
}

Interval periodic_function(MpfiFunction function, Interval a, Interval all_values) {
  return a.width() < 7 ? through_mpfi(function, a) : all_values;
}

}  // namespace

Interval elementary(Op function, Interval a) {
  // clang-format off
  switch (function) {
    case Op::sqrt: return a.low >= 0 ? keeping_sign(mpfi_sqrt, a) : from_upwards(0, mpfi_sqrt, a);
    case Op::exp: return through_mpfi(mpfi_exp, a).with_signs(above_zero);
    case Op::expm1: return keeping_sign(mpfi_expm1, a);
    case Op::log: return from_upwards(0, mpfi_log, a);
    case Op::log1p: return from_upwards(-1, mpfi_log1p, a).with_signs(a.signs());
    case Op::log10: return from_upwards(0, mpfi_log10, a);
    case Op::sin: return a.magnitude() < 3 ? keeping_sign(mpfi_sin, a)
                                           : periodic_function(mpfi_sin, a, {-1, 1});
    case Op::cos: return periodic_function(mpfi_cos, a, {-1, 1});
    case Op::tan: return a.magnitude() < 1.5 ? keeping_sign(mpfi_tan, a)
                                             : periodic_function(mpfi_tan, a, Interval::whole());
    case Op::atan: return keeping_sign(mpfi_atan, a);
    case Op::sinh: return keeping_sign(mpfi_sinh, a);
    case Op::cosh: return through_mpfi(mpfi_cosh, a);
    case Op::tanh: return keeping_sign(mpfi_tanh, a);
    default: return Interval::whole();
  }
  // clang-format on
}

}  // namespace dyncheck
