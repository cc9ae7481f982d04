/* A growth model that uses most of what the reader supports; its economics is beside the point.
   The tests damage it, export it and run it in Dynare. */
@#define sectors = ["a", "b"]
@#ifndef lags
  @#define lags = 3
@#endif

var c $C_t$ (long_name='consumption; 100% of it'), k, y   // commas are optional
    average forecast_error gap odd
@#for s in sectors
    z_@{s}
@#endfor
;
varexo e_a e_b tax;
predetermined_variables k;
parameters beta ${\beta}$ alpha delta rho sd ky unused;

annual = 0.96;      % a MATLAB variable
beta = annual^0.25; alpha = 1/3;
rho = 0.5;
sd = rho/50;
if annual < 1
  rho = 0.9;
else
  rho = 0;
end
ky = 8;
set_param_value('ky', ky + 2)

model;
  # mpk = alpha*y(+1)/k(+1);
  # share = 1/@{length(sectors)};
  [name = 'Euler equation']
  c^-2 = beta*c(1)^-2*((1 - tax(+1))*mpk + 1 - delta);
  [name = 'resources']
  k(+1) - (1 - delta)*k - y + c;
  y = exp(share*(z_a + z_b))*k^alpha;
  average = (0
  @#for j in 0:lags
    + y(-@{j})
  @#endfor
  )/@{lags + 1};
  forecast_error = c - EXPECTATION(-1)(c) + y(+3)/y(+2) - 1;
  gap = ln(y/STEADY_STATE(y)) + diff(z_a);
  odd = normcdf(gap) + normpdf(gap, 1, 2) + max(y, 0.1)*(c > 0) - abs(-c) - cbrt(y) - 2^-gap*3
        + log10(y) + erf(gap) + atan(gap) + sqrt(c)*sign(y) + min(c, 1d2);
  z_a = rho*z_a(-1) + e_a + e_b(-4);
  z_b = rho*z_b(-1) - 0.1*z_a(-2) + e_b;
end;

initval;
  tax = 0.2;
end;

steady_state_model;
  rental = (1 - tax)*alpha/ky;
  delta = rental - 1/beta + 1;
  k = ky;
  k = k^(1/(1 - alpha));
  y = k^alpha; c = y - delta*k; average = y;
  odd = 0.5 + normpdf(0, 1, 2) + y - c - y^(1/3) - 3 + log10(y) + sqrt(c) + c;
end;

steady;
shocks;
  var e_a; stderr sd;
  var e_b = 0.02^2;
  corr e_a, e_b = 0.4;
  var tax; stderr 0.01;
end;
stoch_simul(order = 1, irf = 40, nograph);

rho = 0.1;
label = 'after the first solution, nothing counts';
