// A protocol with its imports and its base folded in: one declaration for each name.

import { reject } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import type {
  ActionSyntax,
  BoundSyntax,
  TableCells,
  ClaimSyntax,
  ClauseSyntax,
  ConfigSyntax,
  ConstantSyntax,
  CoverSyntax,
  EventSyntax,
  Exemption,
  Expectation,
  ExpressionSyntax,
  FairnessSyntax,
  FunctionSyntax,
  GroupSyntax,
  LivenessSyntax,
  MessageSyntax,
  Name,
  NetworkSyntax,
  OutstandingSyntax,
  ProofSyntax,
  PropertySyntax,
  Role,
  Requirement,
  RowSyntax,
  RunSyntax,
  StateSyntax,
  Trait,
  TraitSyntax,
  TypeDeclaration,
  VariableSyntax,
} from "../syntax/tree.js";

export const DEFAULT_CONFIG = "default";

export interface Row extends RowSyntax {
  /** The cells that a later file took away from it. */
  readonly removed: TableCells[];
}

export interface Routines {
  readonly actions: Map<string, ActionSyntax>;
  readonly functions: Map<string, FunctionSyntax>;
}

export interface ControllerSpec extends Routines {
  readonly name: Name;
  readonly role: Role;
  readonly isCommon: boolean;
  count?: ExpressionSyntax;
  readonly states: Map<string, StateSyntax>;
  /** Inherited rows and lists may still name these. */
  readonly removedStates: Set<string>;
  readonly groups: Map<string, GroupSyntax>;
  readonly variables: Map<string, VariableSyntax>;
  readonly events: Map<string, EventSyntax>;
  /** In the order in which they are tried. */
  rows: Row[];
}

export class Specification {
  readonly constants = new Map<string, ConstantSyntax>();
  readonly requirements = new Map<string, Requirement>();
  readonly types = new Map<string, TypeDeclaration>();
  readonly functions = new Map<string, FunctionSyntax>();
  readonly ghosts = new Map<string, VariableSyntax>();
  readonly networks = new Map<string, NetworkSyntax>();
  readonly messages = new Map<string, MessageSyntax>();
  readonly operations = new Map<string, EventSyntax>();
  readonly controllers = new Map<string, ControllerSpec>();
  /** Every `cores` section, with the clauses of earlier files first. */
  readonly cores: Routines & { readonly clauses: ClauseSyntax[] } = {
    actions: new Map(),
    functions: new Map(),
    clauses: [],
  };
  readonly properties = new Map<string, PropertySyntax | LivenessSyntax | ClaimSyntax>();
  readonly bounds = new Map<string, BoundSyntax>();
  readonly outstanding = new Map<OutstandingSyntax["name"]["text"], OutstandingSyntax>();
  readonly fairness = new Map<string, FairnessSyntax>();
  /** Covers within inherited rows that a later file took away. */
  readonly removedCovers = new Set<CoverSyntax>();
  readonly configs = new Map<string, ConfigSyntax>();
  /** The places where inherited declarations name a configuration that has since been removed. */
  readonly removedMentions = new Set<Name>();
  readonly exemptions = { skip: new Map<string, Exemption>(), waive: new Map<string, Exemption>() };
  readonly traits = new Map<Trait, TraitSyntax>();
  /** They are the file's own, and are not inherited. */
  expectations: Expectation[] = [];
  runs: RunSyntax[] = [];
  proofs: ProofSyntax[] = [];

  constructor(
    readonly name: Name,
    readonly isVariant: boolean,
  ) {}

  withRole(role: Role): ControllerSpec | undefined {
    return [...this.controllers.values()].find((each) => each.role === role);
  }
}

/** Looks a name up, or rejects it with the nearest one that exists. */
export function find<T>(declared: ReadonlyMap<string, T>, name: Name, what: string): T {
  return (
    declared.get(name.text) ??
    reject(name, `there is no ${what} '${name.text}'${didYouMean(name.text, declared.keys())}`)
  );
}
