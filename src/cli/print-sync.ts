import { compileRead } from "../binary/compile/read.js";
import { compileWrite } from "../binary/compile/write.js";
import { type Code, js, list, NOTHING } from "../codegen/code.js";
import { titleOf } from "../codegen/names.js";
import type { Program } from "../codegen/program.js";
import { SchemaError } from "../errors.js";
import { currentLimits, receiverOf, type SyncFacts, senderOf, withEmptyItems } from "../extras/sync.js";
import { DIFFER_WORDS, MembersCompiler, WORDS } from "../patch/compile.js";
import { allLoops, patchLoop } from "../patch/compile-loops.js";
import { identitiesOf, planIdentities } from "../patch/identities.js";
import { aloneOf, keepsOwnCopy, membersOf, mostItemsPerByte, patchedByParts, wholeSettings } from "../patch/plan.js";
import { withinBounds } from "../patch/runtime/bounds.js";
import { collectionDiffer, collectionPatcher } from "../patch/runtime/collections.js";
import { type Collection, type Composite, isComposite, isContainer, typeAt } from "../patch/runtime/containers.js";
import { checkingIdentities, type Identities } from "../patch/runtime/identities.js";
import { isScalar, leafDiffer, leafPatch } from "../patch/runtime/leaves.js";
import type { PatchOptions } from "../patch/runtime/limits.js";
import { type Pairers, pairAlike, pairIdentities, pairKeys } from "../patch/runtime/pairers.js";
import { variantsDiffer, variantsOf } from "../patch/runtime/variants.js";
import { asOnlyItem } from "../patch/runtime/wholes.js";
import { signatureOf } from "../patch/signature.js";
import { CONTEXT_REFUSAL, STANDS } from "../patch/stands.js";
import { hasPrimitiveKind, isCollection, isList, isMap } from "../runtime/kinds.js";
import { DEFAULT_LIMITS } from "../runtime/limits.js";
import { type PresenceSchema, type Schema, type UnionSchema, withoutBounds, withoutLayout } from "../runtime/model.js";
import { rootName } from "../runtime/paths.js";
import { depthOf, reachable, usesContext } from "../schema/graph.js";
import { checkAllStands } from "../schema/stands.js";

// Prints what patch/plan.ts builds. Each type gets a function that makes its part from `parts`, which extras/sync.ts has.
// A receiver's parts only read, so that it bundles none of the code that compares and writes.

/** The words that the templates here and in the patch compiler spell out. */
export const SYNC_WORDS = `${WORDS} parts whole`;

const SETTINGS = { ...wholeSettings(DEFAULT_LIMITS), limits: currentLimits };

/** The routines of each module that read whole values. Its senders and receivers share them. */
const readers = new WeakMap<Program, Map<Schema, Code>>();

/** Prints the parts of one end. */
class PartPrinter {
  private readonly isOwnCopy: boolean;

  constructor(
    private readonly program: Program,
    root: Schema,
    private readonly identities: Identities,
    private readonly isSender: boolean,
  ) {
    this.isOwnCopy = isSender && keepsOwnCopy(root);
  }

  /** Lists the functions that make a type's part: that of its differ, and if `isWhole` that of its whole values. */
  makersOf(schema: Schema, isWhole: boolean): Code {
    const word = this.isSender ? "sent" : "received";
    const differ = this.maker(schema, word, `${this.isOwnCopy}`, () => this.differ(schema));
    return list(differ, isWhole && this.wholeMaker(schema));
  }

  private partOf(schema: Schema, isWhole = false): Code {
    return js`parts.of(${this.makersOf(schema, isWhole)})`;
  }

  private maker(schema: Schema, word: string, variant: string, body: () => Code): Code {
    const { program } = this;
    const title = titleOf(schema.kind === "object" ? schema.name : schema.kind);
    return program.once(schema, variant, word + title, (name) => program.declareFunction(name, js`parts`, body()));
  }

  private node(schema: Schema): Code {
    return this.program.bind(schema, "type");
  }

  private wholeMaker(schema: Schema): Code {
    return this.maker(
      schema,
      this.isSender ? "sentWhole" : "receivedWhole",
      "",
      () => js`return ${this.whole(schema)};`,
    );
  }

  private whole(schema: Schema): Code {
    const { program, isSender } = this;
    const { type, isOnlyItem, hasEmptyItems } = aloneOf(schema);
    const known = readers.get(program) ?? new Map<Schema, Code>();
    const read = known.get(schema) ?? program.apart(() => compileRead(program, type, SETTINGS));
    readers.set(program, known.set(schema, read));
    const write = isSender && js`write: ${program.apart(() => compileWrite(program, type, SETTINGS))}`;
    let whole = js`{ ${list(write, js`read: ${read}`)} }`;
    if (isOnlyItem) return js`${program.use({ asOnlyItem })}(parts.limited(${whole}, Infinity))`;
    if (hasEmptyItems) whole = js`${program.use({ withEmptyItems })}(parts, ${whole})`;
    else if (depthOf(type) > 0 || reachable(type).some(isCollection)) whole = js`parts.limited(${whole})`;
    if (!isSender || !this.identities.holders.has(schema)) return whole;
    return js`${program.use({ checkingIdentities })}(${whole}, parts.identities, ${this.node(schema)})`;
  }

  /** The body of the function that makes a type's differ. */
  private differ(schema: Schema): Code {
    const type = patchedByParts(schema);
    if (!type) return this.leaf(schema);
    const declared = withoutLayout(schema);
    if (declared.kind === "converted")
      return js`return ${this.program.use({ withinBounds })}(${this.partOf(type)}, ${this.node(declared)});`;
    if (isContainer(type)) return isComposite(type) ? this.composite(type) : this.collection(type);
    return this.variants(type);
  }

  private leaf(schema: Schema): Code {
    const { program } = this;
    const start = js`const whole = ${this.wholeMaker(schema)}(parts);`;
    const given = () => js`${this.node(schema)}, whole, parts.identities`;
    if (this.isSender) return js`${start}\nreturn { ...whole, ...${program.use({ leafDiffer })}(${given()}) };`;
    const patch = isScalar(schema) ? js`whole.read` : js`${program.use({ leafPatch })}(${given()}, parts.pairers)`;
    return js`${start}\nreturn { patch: ${patch} };`;
  }

  private composite(schema: Composite): Code {
    const { program } = this;
    const [locals, statements] = [new Map<Schema, Code>(), [] as Code[]];
    const compiler = new MembersCompiler(program, schema, membersOf(schema), this.isOwnCopy, ({ field: { type } }) => {
      const local = locals.get(type) ?? program.local("part");
      if (!locals.has(type)) statements.push(js`const ${local} = ${this.partOf(type)};`);
      locals.set(type, local);
      return local;
    });
    const [functions, differ] = compiler.functions(this.isSender ? DIFFER_WORDS : ["patch"]);
    return js`${statements}
      ${functions}
      return ${schema.kind === "object" ? js`parts.counted(${differ})` : differ};`;
  }

  private collection(schema: Collection): Code {
    const { program, isSender } = this;
    const [item, node] = [program.local("item"), this.node(schema)];
    const make = isSender ? program.use({ collectionDiffer }) : program.use({ collectionPatcher });
    return js`const ${item} = ${this.partOf(typeAt(schema, 0), true)};
      return ${make}({
        schema: ${node},
        item: ${item},
        ${isMap(schema) ? js`key: ${this.partOf(schema.key, true)},` : NOTHING}
        loops: ${isSender ? allLoops(program, item) : js`{\n${patchLoop(item)},\n}`},
        identity: parts.identities.lists.get(${node}),
        hasLeaves: ${!patchedByParts(typeAt(schema, 0))},
        maxItems: parts.limits.maxItems,
      });`;
  }

  private variants(schema: UnionSchema | PresenceSchema): Code {
    const inner = variantsOf(schema).map((type) => this.partOf(type));
    const given = js`${this.node(schema)}, ${this.wholeMaker(schema)}(parts), [${list(...inner)}]`;
    return js`return ${this.program.use({ variantsDiffer })}(${given}, true);`;
  }
}

/** Says whether no value of a type is an object. */
function isPrimitive(schema: Schema): boolean {
  const type = withoutBounds(schema);
  if (type.kind === "logical") return type.base?.kind === "string" || type.base?.kind === "float";
  if (type.kind === "presence") return isPrimitive(type.inner);
  return hasPrimitiveKind(type);
}

function pairersOf(root: Schema, { lists }: Identities): Pairers {
  const types = reachable(root);
  return {
    pairKeys: types.some(isMap) ? pairKeys : undefined,
    pairIdentities: lists.size > 0 ? pairIdentities : undefined,
    pairAlike: types.some((type) => isList(type) && !lists.has(type) && !isPrimitive(type.item))
      ? pairAlike
      : undefined,
  };
}

/** Declares the code of one end, and returns the call that makes its `sender` or `receiver`. The limits are its defaults. */
export function printEnd(
  program: Program,
  root: Schema,
  { maxDepth, maxItems }: Required<PatchOptions>,
  end: "sender" | "receiver",
): Code {
  checkAllStands(STANDS, root);
  if (usesContext(root)) throw new SchemaError("unsupported", CONTEXT_REFUSAL, { path: rootName(root) });
  const identityPlans = planIdentities(root);
  const identities = identitiesOf(root, identityPlans);
  const facts: SyncFacts = {
    schema: root,
    name: rootName(root),
    signature: signatureOf(root),
    identityPlans,
    pairers: pairersOf(root, identities),
    depth: depthOf(root),
    itemsPerByte: mostItemsPerByte(root),
    limits: { maxDepth, maxItems },
  };
  const makers = new PartPrinter(program, root, identities, end === "sender").makersOf(root, true);
  const make = end === "sender" ? program.use({ senderOf }) : program.use({ receiverOf });
  return js`${make}(${program.bind(facts, "facts")}, ${makers})`;
}
