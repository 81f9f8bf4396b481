type account = Closed | Open of { mutable balance : int }

let withdraw n = function
  | Open account when n <= account.balance -> account.balance <- account.balance - n
  | _ -> ()

let main n =
  let account = Open { balance = 10 } in
  withdraw n account;
  match account with Open { balance } -> assert (balance >= 0) | Closed -> ()
