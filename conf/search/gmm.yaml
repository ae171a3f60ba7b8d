# The shape of the two Gaussians, and what is added to their variances.
covariance_type: {choices: [full, tied, diag, spherical]}
reg_covar: {low: 1.0e-4, high: 1.0, log: true}
