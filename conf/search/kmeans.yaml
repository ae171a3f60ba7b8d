init: {choices: [k-means++, random]}
n_init: {low: 1, high: 5}
