// nk_habit log-linearised by hand, which is the quickest form for the peers in posterior.py.
// That script adds the parameter values and the priors.
var y w dp R g u v output_growth hours wage_growth inflation interest_rate;
varexo e_z e_a e_g e_u e_v;
parameters beta b varphi theta_p theta_w eta_p eta_w eps_w phi_r phi_pi phi_y rho_g rho_u rho_v;

model(linear);
  # kappa_p = (1 - theta_p)*(1 - beta*theta_p)/theta_p;
  # kappa_w = (1 - theta_w)*(1 - beta*theta_w)/(theta_w*(1 + eps_w*varphi));
  (y(+1) - b*y - (y - b*y(-1) + b*e_a))/(1 - b) = R - dp(+1) - (1 - rho_g)*g;
  dp - eta_p*dp(-1) = beta*(dp(+1) - eta_p*dp) + kappa_p*(w + u);
  w - w(-1) + e_a + dp - eta_w*dp(-1) = beta*(w(+1) - w + dp(+1) - eta_w*dp)
    + kappa_w*(varphi*y + (y - b*y(-1) + b*e_a)/(1 - b) - g - w + v);
  R = phi_r*R(-1) + (1 - phi_r)*(phi_pi*dp + phi_y*(y - y(-1) + e_a)) + e_z;
  g = rho_g*g(-1) + e_g;
  u = rho_u*u(-1) + e_u;
  v = rho_v*v(-1) + e_v;
  output_growth = 100*(y - y(-1) + e_a);
  hours = 100*y;
  wage_growth = 100*(w - w(-1) + e_a);
  inflation = 100*dp;
  interest_rate = 100*R;
end;

steady_state_model;
  y = 0; w = 0; dp = 0; R = 0; g = 0; u = 0; v = 0;
  output_growth = 0; hours = 0; wage_growth = 0; inflation = 0; interest_rate = 0;
end;

varobs output_growth hours wage_growth inflation interest_rate;
