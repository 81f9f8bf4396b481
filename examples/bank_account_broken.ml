(* Broken: [withdraw] refuses only an empty account. *)

exception Short_by of int

type account = { mutable balance : int }

let deposit account amount = account.balance <- account.balance + amount

let withdraw account amount =
  if account.balance = 0 then raise (Short_by (amount - account.balance));
  account.balance <- account.balance - amount

let main changes =
  let account = { balance = 0 } in
  let apply change =
    if change >= 0 then deposit account change
    else
      try withdraw account (-change)
      with Short_by missing -> assert (missing > 0)
  in
  List.iter apply changes;
  assert (account.balance >= 0) (* fails: assert *)
