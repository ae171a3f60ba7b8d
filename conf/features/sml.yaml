# Ten neighbours and an ETAS fit, after Shcherbakov & Kothari (2025).
name: sml
