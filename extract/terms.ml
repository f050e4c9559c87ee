(* Between the formats (csp 1 S) and (pi 1 T) and Coq's terms, in which names are numbers. *)

open Model
open Sexp
module List = Stdlib.List

let numbers : (string, n) Hashtbl.t = Hashtbl.create 64
let spellings : (n, string) Hashtbl.t = Hashtbl.create 64

let number_of (text : string) : n =
  if not (Hashtbl.mem numbers text) then begin
    let next = N.of_nat (Hashtbl.length numbers) in
    Hashtbl.add numbers text next;
    Hashtbl.add spellings next text
  end;
  Hashtbl.find numbers text

let read_word (tree : t) : n = number_of (atom tree)
let word (number : n) : t = Atom (Hashtbl.find spellings number)

(* Source terms *)

let rec read_csp (tree : t) : csp =
  let named (second : t -> 'a) (item : t) : n * 'a = let a, b = pair item in (read_word a, second b) in
  match tree with
  | Atom "stop" -> Stop
  | Atom "div" -> Div
  | Atom "success" -> Success
  | List [ Atom "var"; x ] -> Var (read_word x)
  | List (Atom "sum" :: branches) -> Sum (List.map (named read_csp) branches)
  | List [ Atom "int"; p; q ] -> Internal (read_csp p, read_csp q)
  | List [ Atom "par"; List set; p; q ] -> Parallel (List.map read_word set, read_csp p, read_csp q)
  | List [ Atom "hide"; List set; p ] -> Hide (List.map read_word set, read_csp p)
  | List [ Atom "rename"; List pairs; p ] ->
      Rename (List.map (fun item -> let a, b = pair item in (read_word a, read_word b)) pairs, read_csp p)
  | List [ Atom "rec"; x; List group ] -> Rec (read_word x, List.map (named read_csp) group)
  | _ -> expected "a source term" tree

let rec csp (term : csp) : t =
  let named ((a, p) : n * csp) : t = List [ word a; csp p ] in
  match term with
  | Stop -> Atom "stop"
  | Div -> Atom "div"
  | Success -> Atom "success"
  | Var x -> List [ Atom "var"; word x ]
  | Sum branches -> List (Atom "sum" :: List.map named branches)
  | Internal (p, q) -> List [ Atom "int"; csp p; csp q ]
  | Parallel (set, p, q) -> List [ Atom "par"; List (List.map word set); csp p; csp q ]
  | Hide (set, p) -> List [ Atom "hide"; List (List.map word set); csp p ]
  | Rename (pairs, p) -> List [ Atom "rename"; List (List.map (fun (a, b) -> List [ word a; word b ]) pairs); csp p ]
  | Rec (x, group) -> List [ Atom "rec"; word x; List (List.map named group) ]

let read_source : t -> csp = function
  | List [ Atom "csp"; Atom "1"; term ] -> read_csp term
  | other -> expected "(csp 1 S)" other

let source (term : csp) : t = List [ Atom "csp"; Atom "1"; csp term ]

(* Target terms *)

let roles : (string * role) list =
  [ ("event", Event); ("silent", Silent); ("announcement", Announcement); ("argument", Argument);
    ("request", Request); ("lock", Lock); ("verdict", Verdict); ("retry", Retry); ("loop", Loop);
    ("left", Left); ("right", Right); ("next", Next); ("syn", Syn); ("boolean", Boolean); ("once", Once);
    ("choice", Choice); ("divergence", Divergence); ("recursion", Recursion) ]

let read_role (tree : t) : role =
  match List.assoc_opt (atom tree) roles with Some role -> role | None -> expected "a role" tree

let role_name (role : role) : string = fst (List.find (fun (_, other) -> other = role) roles)

(* Each spelling has its own number, so an occurrence always means the nearest binder of its identifier. *)
let read_name (scope : (string * ident) list) (tree : t) : name =
  let text = atom tree in
  match List.assoc_opt text scope with
  | Some x -> nearest x
  | None when text = "tau" -> nearest Reserved.tau
  | None when String.starts_with ~prefix:"ev:" text ->
      nearest (Reserved.ev (number_of (String.sub text 3 (String.length text - 3))))
  | None -> expected "a bound name, ev:EVENT or tau" tree

let rec read_pi (scope : (string * ident) list) (tree : t) : pi =
  let binder (name : t) (role : role) : string * ident =
    (atom name, { role_of = role; number = number_of ("\000" ^ atom name) })
  in
  let under (binders : (string * ident) list) (body : t) : ident list * pi =
    (List.map snd binders, read_pi (List.rev_append binders scope) body)
  in
  match tree with
  | Atom "success" -> Tick
  | List (Atom "par" :: parts) -> product (List.map (read_pi scope) parts)
  | List [ Atom "new"; List names; body ] ->
      let restricted (item : t) : string * ident = let name, role = pair item in binder name (read_role role) in
      let xs, p = under (List.map restricted names) body in
      restrict xs p
  | List [ Atom (("in" | "rep") as kind); channel; List names; body ] ->
      let xs, p = under (List.map (fun name -> binder name Argument) names) body in
      if kind = "in" then Inp (read_name scope channel, xs, p) else Rep (read_name scope channel, xs, p)
  | List [ Atom "out"; channel; List values ] -> Out (read_name scope channel, List.map (read_name scope) values)
  | List [ Atom "match"; a; b; body ] -> Match (read_name scope a, read_name scope b, read_pi scope body)
  | _ -> expected "a target term" tree

let read_target : t -> pi = function
  | List [ Atom "pi"; Atom "1"; term ] -> read_pi [] term
  | other -> expected "(pi 1 T)" other

(* Binders are spelt by their depth. [free] spells the names that no binder catches. *)
let rec pi (free : name -> t) (term : pi) (depth : int) : t =
  let under (xs : ident list) (body : pi) : t list * t =
    let spelt = List.mapi (fun place _ -> Atom (Printf.sprintf "b%d" (depth + place))) xs in
    let caught (outer : name -> t) (x : ident) (spelling : t) (n : name) : t =
      if n.ident_of <> x then outer n else if n.passes = 0 then spelling else outer { n with passes = n.passes - 1 }
    in
    (spelt, pi (List.fold_left2 caught free xs spelt) body (depth + List.length xs))
  in
  let input (kind : string) (channel : name) (xs : ident list) (body : pi) : t =
    let spelt, body = under xs body in
    List [ Atom kind; free channel; List spelt; body ]
  in
  match term with
  | Nil -> List [ Atom "par" ]
  | Tick -> Atom "success"
  | Par (p, q) -> List [ Atom "par"; pi free p depth; pi free q depth ]
  | New (x, p) ->
      let spelt, body = under [ x ] p in
      List [ Atom "new"; List [ List (spelt @ [ Atom (role_name x.role_of) ]) ]; body ]
  | Out (channel, values) -> List [ Atom "out"; free channel; List (List.map free values) ]
  | Inp (channel, xs, p) -> input "in" channel xs p
  | Rep (channel, xs, p) -> input "rep" channel xs p
  | Match (a, b, p) -> List [ Atom "match"; free a; free b; pi free p depth ]

let constant (role : role) (number : n) : t =
  if role = Silent then Atom "tau" else Atom ("ev:" ^ Hashtbl.find spellings number)

let document (term : t) : t = List [ Atom "pi"; Atom "1"; term ]

let target (term : pi) : t = document (pi (fun n -> constant n.ident_of.role_of n.ident_of.number) term 0)

(* A machine's own names have an age. Loading doubled the numbers of the free ones. *)
let state (machine : machine) : t =
  let made : (t, role) Hashtbl.t = Hashtbl.create 64 in
  let free ({ ident_of = { role_of; number }; passes = age } : name) : t =
    if age = 0 then constant role_of (N.of_nat (N.to_nat number / 2))
    else begin
      let spelling = Atom (Printf.sprintf "n%d" age) in
      Hashtbl.replace made spelling role_of;
      spelling
    end
  in
  let threads = List.map (fun thread -> pi free thread 0) machine.threads in
  let names = Hashtbl.fold (fun spelling role rest -> List [ spelling; Atom (role_name role) ] :: rest) made [] in
  document (List [ Atom "new"; List names; List (Atom "par" :: threads) ])
