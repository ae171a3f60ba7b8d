whiten: {choices: [false, true]}
