(* Written by loopka. The theorem claim_N is the Nth claim of the run, and the module Claim_N holds its proof.
   The only axiom is classic. *)
Require Import Coq.Logic.Classical_Prop Coq.Relations.Relations.

(* Each operator unfolds to the usual one, so `apply` finds it in a goal that is stated with another library. *)
Module Rel.
Notation inclusion := (Relation_Definitions.inclusion _).
Notation same_relation := (Relation_Definitions.same_relation _).
Notation reflexive := (Relation_Definitions.reflexive _).
Notation symmetric := (Relation_Definitions.symmetric _).
Notation antisymmetric := (Relation_Definitions.antisymmetric _).
Notation equivalence := (Relation_Definitions.equivalence _).
Notation transitive := (Relation_Definitions.transitive _).
Notation union := (Relation_Operators.union _).
Notation transp := (Relation_Operators.transp _).
Notation clos_trans := (Relation_Operators.clos_trans _).
Notation clos_refl_trans := (Relation_Operators.clos_refl_trans _).
Section Operators.
Context {A : Type} (r s : relation A) (p q : A -> Prop).
Definition empty_rel : relation A := fun _ _ => False.
Definition full_rel : relation A := fun _ _ => True.
Definition inter_rel : relation A := fun x y => r x y /\ s x y.
Definition minus_rel : relation A := fun x y => r x y /\ ~ s x y.
Definition seq : relation A := fun x y => exists z, r x z /\ s z y.
Definition clos_refl : relation A := fun x y => x = y \/ r x y.
Definition eqv_rel : relation A := fun x y => x = y /\ p x.
Definition loop_rel := fun x => r x x.
Definition dom_rel := fun x => exists y, r x y.
Definition codom_rel := fun y => exists x, r x y.
Definition set_compl := fun x => ~ p x.
Definition set_union := fun x => p x \/ q x.
Definition set_inter := fun x => p x /\ q x.
Definition irreflexive := forall x, r x x -> False.
Definition functional := forall x y z, r x y -> r x z -> y = z.
Definition total := forall x y, x <> y -> r x y \/ r y x.
End Operators.
Definition injective {A} (r : relation A) := functional (transp r).
Definition acyclic {A} (r : relation A) := irreflexive (clos_trans r).
End Rel.
Import Rel.

(* The steps of a certificate. A clause says that the negations of its literals imply False. *)
Module Step.
Section Steps.
Context {A : Type} (r s : relation A) (p q : A -> Prop) (n : A).
Definition clause (t u : relation A) := forall x y, t x y -> ~ u x y -> False.

Lemma zero_cases (x y : A) : empty_rel x y -> False.
Proof. exact (fun f => f). Qed.
Lemma top_0 (x y : A) : ~ full_rel x y -> False.
Proof. exact (fun no => no I). Qed.
Lemma top_cases (x y : A) : full_rel x y -> False -> False.
Proof. exact (fun _ k => k). Qed.
Lemma test_0 : clause (eqv_rel p) eq.
Proof. intros x y [e _] no. exact (no e). Qed.
Lemma nominal_0 : clause (eqv_rel (eq n)) eq.
Proof. intros x y [e _] no. exact (no e). Qed.
Lemma nominal_1 x y : eqv_rel (eq n) x x -> eqv_rel (eq n) y y -> x <> y -> False.
Proof. intros [_ <-] [_ e] no. exact (no e). Qed.
Lemma nominal_witness : (forall x, eqv_rel (eq n) x x -> False) -> False.
Proof. exact (fun k => k n (conj eq_refl eq_refl)). Qed.
Lemma union_0 : clause r (union r s).
Proof. exact (fun x y f no => no (or_introl f)). Qed.
Lemma union_1 : clause s (union r s).
Proof. exact (fun x y f no => no (or_intror f)). Qed.
Lemma union_cases x y : union r s x y -> (r x y -> False) -> (s x y -> False) -> False.
Proof. intros [f | f] k l; [exact (k f) | exact (l f)]. Qed.
Lemma meet_0 x y : r x y -> s x y -> ~ inter_rel r s x y -> False.
Proof. exact (fun f g no => no (conj f g)). Qed.
Lemma meet_cases x y : inter_rel r s x y -> (r x y -> s x y -> False) -> False.
Proof. intros [f g] k. exact (k f g). Qed.
Lemma minus_0 x y : r x y -> ~ s x y -> ~ minus_rel r s x y -> False.
Proof. exact (fun f g no => no (conj f g)). Qed.
Lemma minus_cases x y : minus_rel r s x y -> (r x y -> ~ s x y -> False) -> False.
Proof. intros [f g] k. exact (k f g). Qed.
Lemma compose_0 x y z : r x z -> s z y -> ~ seq r s x y -> False.
Proof. intros f g no. apply no. exists z. exact (conj f g). Qed.
Lemma compose_cases x y : seq r s x y -> (forall z, r x z -> s z y -> False) -> False.
Proof. intros [z [f g]] k. exact (k z f g). Qed.
Lemma converse_0 x y : r y x -> ~ transp r x y -> False.
Proof. exact (fun f no => no f). Qed.
Lemma converse_cases x y : transp r x y -> (r y x -> False) -> False.
Proof. exact (fun f k => k f). Qed.

Lemma star_0 : clause eq (clos_refl_trans r).
Proof. intros x y <- no. apply no, rt_refl. Qed.
Lemma star_1 x y z : r x z -> clos_refl_trans r z y -> ~ clos_refl_trans r x y -> False.
Proof. intros f g no. exact (no (rt_trans _ _ _ _ _ (rt_step _ _ _ _ f) g)). Qed.
Lemma star_induction :
  (forall x y, x = y -> s x y) -> (forall x y z, r x z -> clos_refl_trans r z y -> s z y -> s x y) ->
  inclusion (clos_refl_trans r) s.
Proof.
  intros k l x y f. apply clos_rt_rt1n in f. induction f as [x | x z y f g h].
  exact (k x x eq_refl). exact (l x y z f (clos_rt1n_rt _ _ _ _ g) h).
Qed.
Lemma star_cases x y :
  clos_refl_trans r x y -> (x = y -> False) -> (forall z, r x z -> clos_refl_trans r z y -> False) -> False.
Proof.
  intros f k l. apply clos_rt_rt1n in f. destruct f as [| z y f g].
  exact (k eq_refl). exact (l z f (clos_rt1n_rt _ _ _ _ g)).
Qed.
Lemma plus_0 : clause r (clos_trans r).
Proof. exact (fun x y f no => no (t_step _ _ _ _ f)). Qed.
Lemma plus_1 x y z : r x z -> clos_trans r z y -> ~ clos_trans r x y -> False.
Proof. intros f g no. exact (no (t_trans _ _ _ _ _ (t_step _ _ _ _ f) g)). Qed.
Lemma plus_induction :
  (forall x y, r x y -> s x y) -> (forall x y z, r x z -> clos_trans r z y -> s z y -> s x y) ->
  inclusion (clos_trans r) s.
Proof.
  intros k l x y f. apply clos_trans_t1n in f. induction f as [x y f | x z y f g h].
  exact (k x y f). exact (l x y z f (clos_t1n_trans _ _ _ _ g) h).
Qed.
Lemma plus_cases x y : clos_trans r x y -> (r x y -> False) -> (forall z, r x z -> clos_trans r z y -> False) -> False.
Proof.
  intros f k l. apply clos_trans_t1n in f. destruct f as [y f | z y f g].
  exact (k f). exact (l z f (clos_t1n_trans _ _ _ _ g)).
Qed.

Lemma loop_0 x y : x = y -> r x x -> ~ eqv_rel (loop_rel r) x y -> False.
Proof. exact (fun e f no => no (conj e f)). Qed.
Lemma loop_cases x y : eqv_rel (loop_rel r) x y -> (x = y -> r x x -> False) -> False.
Proof. intros [e f] k. exact (k e f). Qed.
Lemma dom_0 x y z : x = y -> r x z -> ~ eqv_rel (dom_rel r) x y -> False.
Proof. exact (fun e f no => no (conj e (ex_intro _ z f))). Qed.
Lemma dom_cases x y : eqv_rel (dom_rel r) x y -> (forall z, x = y -> r x z -> False) -> False.
Proof. intros [e [z f]] k. exact (k z e f). Qed.
Lemma ran_0 x y z : x = y -> r z x -> ~ eqv_rel (codom_rel r) x y -> False.
Proof. exact (fun e f no => no (conj e (ex_intro (fun z => r z x) z f))). Qed.
Lemma ran_cases x y : eqv_rel (codom_rel r) x y -> (forall z, x = y -> r z x -> False) -> False.
Proof. intros [e [z f]] k. exact (k z e f). Qed.
Lemma not_0 x y : x = y -> ~ eqv_rel p x y -> ~ eqv_rel (set_compl p) x y -> False.
Proof. exact (fun e g no => no (conj e (fun f => g (conj e f)))). Qed.
Lemma not_cases x y : eqv_rel (set_compl p) x y -> (x = y -> ~ eqv_rel p x y -> False) -> False.
Proof. intros [e g] k. exact (k e (fun f => g (proj2 f))). Qed.
Lemma or_0 : clause (eqv_rel p) (eqv_rel (set_union p q)).
Proof. intros x y [e f] no. exact (no (conj e (or_introl f))). Qed.
Lemma or_1 : clause (eqv_rel q) (eqv_rel (set_union p q)).
Proof. intros x y [e f] no. exact (no (conj e (or_intror f))). Qed.
Lemma or_cases x y : eqv_rel (set_union p q) x y -> (eqv_rel p x y -> False) -> (eqv_rel q x y -> False) -> False.
Proof. intros [e [f | f]] k l; [exact (k (conj e f)) | exact (l (conj e f))]. Qed.
Lemma and_0 x y : eqv_rel p x y -> eqv_rel q x y -> ~ eqv_rel (set_inter p q) x y -> False.
Proof. intros [e f] [_ g] no. exact (no (conj e (conj f g))). Qed.
Lemma and_cases x y : eqv_rel (set_inter p q) x y -> (eqv_rel p x y -> eqv_rel q x y -> False) -> False.
Proof. intros [e [f g]] k. exact (k (conj e f) (conj e g)). Qed.

(* Each form of claim is equivalent to the clauses of its inclusions. *)
Lemma inclusion_form : inclusion r s <-> clause r s.
Proof. split. exact (fun h x y f no => no (h x y f)). exact (fun h x y f => NNPP _ (h x y f)). Qed.
Lemma same_relation_form : same_relation r s <-> clause r s /\ clause s r.
Proof.
  split; intros [h k]; split; intros x y f.
  exact (fun no => no (h x y f)). exact (fun no => no (k x y f)). exact (NNPP _ (h x y f)). exact (NNPP _ (k x y f)).
Qed.
Lemma irreflexive_form : irreflexive r <-> clause (eqv_rel (loop_rel r)) empty_rel.
Proof. split. intros h x y [_ f] _. exact (h x f). exact (fun h x f => h x x (conj eq_refl f) (fun z => z)). Qed.
Lemma acyclic_form : acyclic r <-> clause (eqv_rel (loop_rel (clos_trans r))) empty_rel.
Proof. split. intros h x y [_ f] _. exact (h x f). exact (fun h x f => h x x (conj eq_refl f) (fun z => z)). Qed.
Lemma transitive_form : transitive r <-> clause (seq r r) r.
Proof.
  split. intros h x y [z [f g]] no. exact (no (h x z y f g)).
  intros h x z y f g. apply NNPP. refine (h x y _). exists z. exact (conj f g).
Qed.
Lemma reflexive_form : reflexive r <-> clause eq r.
Proof. split. intros h x y <- no. exact (no (h x)). exact (fun h x => NNPP _ (h x x eq_refl)). Qed.
Lemma symmetric_form : symmetric r <-> clause (transp r) r.
Proof. split. exact (fun h x y f no => no (h y x f)). exact (fun h x y f => NNPP _ (h y x f)). Qed.
Lemma antisymmetric_form : antisymmetric r <-> clause (inter_rel r (transp r)) eq.
Proof. split. intros h x y [f g] no. exact (no (h x y f g)). exact (fun h x y f g => NNPP _ (h x y (conj f g))). Qed.
Lemma functional_form : functional r <-> clause (seq (transp r) r) eq.
Proof.
  split. intros h y z [x [f g]] no. exact (no (h x y z f g)).
  intros h x y z f g. apply NNPP. refine (h y z _). exists x. exact (conj f g).
Qed.
Lemma injective_form : injective r <-> clause (seq r (transp r)) eq.
Proof.
  split. intros h y z [x [f g]] no. exact (no (h x y z f g)).
  intros h x y z f g. apply NNPP. refine (h y z _). exists x. exact (conj f g).
Qed.
Lemma total_form : total r <-> clause full_rel (union (union eq r) (transp r)).
Proof.
  split.
  - intros h x y _ no. destruct (h x y (fun e => no (or_introl (or_introl e)))) as [f | f].
    exact (no (or_introl (or_intror f))). exact (no (or_intror f)).
  - intros h x y no. destruct (NNPP _ (h x y I)) as [[e | f] | f]. destruct (no e). exact (or_introl f). exact (or_intror f).
Qed.
Lemma equivalence_form : equivalence r <-> clause (union (union eq (transp r)) (seq r r)) r.
Proof.
  split.
  - intros [h k l] x y [[<- | f] | [z [f g]]] no. exact (no (h x)). exact (no (l y x f)). exact (no (k x z y f g)).
  - intros h. split.
    exact (fun x => NNPP _ (h x x (or_introl (or_introl eq_refl)))).
    exact (fun x z y f g => NNPP _ (h x y (or_intror (ex_intro _ z (conj f g))))).
    exact (fun x y f => NNPP _ (h y x (or_introl (or_intror f)))).
Qed.
End Steps.
End Step.

Local Unset Elimination Schemes.
Local Set Warnings "-non-recursive,-non-full-mutual".
