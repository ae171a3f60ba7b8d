# The five features of Aden-Antoniów, Frank & Seydoux (2022). The fifth is the number of events
# whose nearest neighbour this one is.
name: forest
