let half x = 10 / x
let half x = x / (1 + abs x)
