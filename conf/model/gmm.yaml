# A mixture of two Gaussians. It uses no labels, and is fitted to each catalog that it declusters.
name: gmm
