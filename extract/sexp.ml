(* S-expressions, with atoms in double quotes where they need them. *)

type t = Atom of string | List of t list

exception Malformed of string

let is_space (c : char) : bool = String.contains " \t\r\n" c
let is_plain (c : char) : bool = not (is_space c || String.contains "()\";\\" c)

let parse (text : string) : t =
  let at = ref 0 in
  let fail (what : string) = raise (Malformed (Printf.sprintf "byte %d: expected %s" !at what)) in
  let peek () : char option = if !at < String.length text then Some text.[!at] else None in
  let rec skip (wanted : char -> bool) : unit =
    match peek () with Some c when wanted c -> incr at; skip wanted | _ -> ()
  in
  let rec quoted (so_far : Buffer.t) : t =
    incr at;
    match peek () with
    | None -> fail "a closing quote"
    | Some '"' -> incr at; Atom (Buffer.contents so_far)
    | Some c ->
        if c = '\\' then incr at;
        Option.iter (Buffer.add_char so_far) (peek ());
        quoted so_far
  in
  let rec one () : t =
    skip is_space;
    match peek () with
    | Some '(' -> incr at; rest []
    | Some '"' -> quoted (Buffer.create 16)
    | Some c when is_plain c ->
        let start = !at in
        skip is_plain;
        Atom (String.sub text start (!at - start))
    | _ -> fail "an atom or a list"
  and rest (items : t list) : t =
    skip is_space;
    if peek () = Some ')' then (incr at; List (List.rev items)) else rest (one () :: items)
  in
  let tree = one () in
  skip is_space;
  if peek () = None then tree else fail "the end of the line"

let rec write (out : Buffer.t) : t -> unit = function
  | Atom text when text <> "" && String.for_all is_plain text -> Buffer.add_string out text
  | Atom text ->
      let escaped (c : char) : unit =
        if c = '"' || c = '\\' then Buffer.add_char out '\\';
        Buffer.add_char out c
      in
      Buffer.add_char out '"'; String.iter escaped text; Buffer.add_char out '"'
  | List items ->
      Buffer.add_char out '(';
      List.iteri (fun place item -> if place > 0 then Buffer.add_char out ' '; write out item) items;
      Buffer.add_char out ')'

let to_string (tree : t) : string =
  let out = Buffer.create 256 in
  write out tree;
  Buffer.contents out

let expected (what : string) (found : t) : 'a =
  raise (Malformed (Printf.sprintf "expected %s, found %s" what (to_string found)))

let atom : t -> string = function Atom text -> text | other -> expected "an atom" other
let items : t -> t list = function List items -> items | other -> expected "a list" other
let pair : t -> t * t = function List [ a; b ] -> (a, b) | other -> expected "a pair" other
