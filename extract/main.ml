(* Answers one request a line on standard input. docs/extraction.md lists the requests. *)

open Sexp

let variant : t -> Model.variant = function
  | Atom "printed" -> Printed
  | Atom "repaired" -> Repaired
  | other -> expected "printed or repaired" other

let coordinator : t -> Model.coordinator = function
  | Atom "central" -> Central
  | Atom "decentral" -> Decentral
  | other -> expected "central or decentral" other

let count (tree : t) : int =
  match int_of_string_opt (atom tree) with Some n -> n | None -> expected "a number" tree

let transition ((action, next) : Model.action * Model.csp) : t =
  let label = match action with Tau -> [] | Visible event -> [ Terms.word event ] in
  List [ List label; Terms.source next ]

(* Makes up to [limit] reductions, each drawn from those that are enabled. *)
let rec run (limit : int) (made : int) (machine : Model.machine) : int =
  match if made < limit then Model.enabled machine else [] with
  | [] -> made
  | enabled -> run limit (made + 1) (Model.react machine.next_name (List.nth enabled (Random.int (List.length enabled))))

let answer : t -> t = function
  | List [ Atom "encode"; v; co; term ] -> Terms.target (Model.encode (variant v) (coordinator co) (Terms.read_source term))
  | List [ Atom "transitions"; term ] -> List (List.map transition (Model.transitions (Terms.read_source term)))
  | List [ Atom "successors"; term ] -> List (List.map Terms.state (Model.machine_steps (Model.load (Terms.read_target term))))
  | List [ Atom "run"; seed; limit; term ] ->
      Random.init (count seed);
      Atom (string_of_int (run (count limit) 0 (Model.load (Terms.read_target term))))
  | other -> expected "encode, transitions, successors or run, with its operands" other

let rec serve (line : int) : unit =
  match print_endline (to_string (answer (parse (read_line ())))) with
  | () -> serve (line + 1)
  | exception End_of_file -> ()
  | exception Malformed message ->
      Printf.eprintf "line %d: %s\n" line message;
      exit 2

let () = serve 1
