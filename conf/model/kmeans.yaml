name: kmeans
