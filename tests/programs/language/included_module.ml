module Base = struct
  let step n = n + 1
  let twice n = step (step n)
end

module Wider = struct
  include Base

  let step n = n - 1
end

let main n = assert (Wider.twice (Wider.step n) = n + 1)
