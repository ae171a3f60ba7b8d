# Whether the features' correlation is removed.
whiten: {choices: [false, true]}
