"""NESTORE and rNESTORE (Gentili & Di Giovambattista 2022): will a similar earthquake follow?"""
