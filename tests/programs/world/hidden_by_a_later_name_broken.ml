let half x = 10 / x
let half x = x / (x) (* fails: division *)
