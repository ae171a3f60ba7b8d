# The five features of Aden-Antoniów, Frank & Seydoux (2022).
name: forest
