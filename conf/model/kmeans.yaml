# Two clusters by k-means. It uses no labels, and is fitted to each catalog that it declusters.
name: kmeans
