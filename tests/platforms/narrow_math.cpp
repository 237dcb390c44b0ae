// With -mlong-double-64 a long double is a double, as on Apple's CPUs, but glibc's functions still take 80
// bits. These stand in for them.
#include <cmath>

#define GYRE_FORWARD(name, result, parameters, ...) \
  extern "C" result name##l parameters noexcept { return name(__VA_ARGS__); }
#define GYRE_UNARY(name) GYRE_FORWARD(name, long double, (long double x), static_cast<double>(x))
#define GYRE_BINARY(name)                                                                 \
  GYRE_FORWARD(name, long double, (long double x, long double y), static_cast<double>(x), \
               static_cast<double>(y))

static_assert(sizeof(long double) == sizeof(double));

GYRE_UNARY(acos)
GYRE_UNARY(acosh)
GYRE_UNARY(asin)
GYRE_UNARY(asinh)
GYRE_UNARY(atan)
GYRE_UNARY(atanh)
GYRE_UNARY(cbrt)
GYRE_UNARY(ceil)
GYRE_UNARY(cos)
GYRE_UNARY(cosh)
GYRE_UNARY(exp)
GYRE_UNARY(exp2)
GYRE_UNARY(expm1)
GYRE_UNARY(fabs)
GYRE_UNARY(floor)
GYRE_UNARY(log)
GYRE_UNARY(log10)
GYRE_UNARY(log1p)
GYRE_UNARY(log2)
GYRE_UNARY(logb)
GYRE_UNARY(nearbyint)
GYRE_UNARY(rint)
GYRE_UNARY(round)
GYRE_UNARY(sin)
GYRE_UNARY(sinh)
GYRE_UNARY(sqrt)
GYRE_UNARY(tan)
GYRE_UNARY(tanh)
GYRE_UNARY(trunc)
GYRE_BINARY(atan2)
GYRE_BINARY(copysign)
GYRE_BINARY(fmax)
GYRE_BINARY(fmin)
GYRE_BINARY(fmod)
GYRE_BINARY(hypot)
GYRE_BINARY(pow)
GYRE_BINARY(remainder)
GYRE_FORWARD(frexp, long double, (long double x, int* power), static_cast<double>(x), power)
GYRE_FORWARD(ilogb, int, (long double x), static_cast<double>(x))
GYRE_FORWARD(ldexp, long double, (long double x, int power), static_cast<double>(x), power)
GYRE_FORWARD(llround, long long, (long double x), static_cast<double>(x))
GYRE_FORWARD(lround, long, (long double x), static_cast<double>(x))
GYRE_FORWARD(scalbn, long double, (long double x, int power), static_cast<double>(x), power)
