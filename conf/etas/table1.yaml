# Table 1 of Aden-Antoniów, Frank & Seydoux (2022), in the notation of the simulator.
mc: [2.0, 3.0]
b: [0.8, 1.0]
max_magnitude: 7.5
duration_days: 8000
rate_per_day: [1.0, 3.0]
A: [0.12, 0.18] # their K
alpha: [1.8421, 2.4177] # their a, from 0.8 to 1.05, times ln 10
c: [1.0e-8, 1.0]
p: [1.0, 1.3]
D: 0.1
gamma: 2.3026 # ln 10
q: [1.25, 1.75] # half of one plus their gamma
background: diffuse # Their map of Chile is not published.
