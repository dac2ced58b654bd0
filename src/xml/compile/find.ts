import { type Code, join, js, NOTHING } from "../../codegen/code.js";
import type { Program } from "../../codegen/program.js";
import { attributeOf, checkParent, checkSkipped, repeated, withText } from "../runtime/elements.js";
import type { Body } from "../runtime/model.js";
import type { XmlSettings } from "../runtime/options.js";

/** Declares the node of each member of `element`. Children are found first and read after, in the order of the fields. */
export function findNodes(
  program: Program,
  settings: XmlSettings,
  { members, content }: Body,
  nodes: readonly Code[],
): Code {
  /** One name may be that of several members, in different namespaces. */
  const branches = new Map<string, Code[]>();
  const declarations = members.map((member, index) => {
    const node = nodes[index];
    if (member.place === "text") {
      return js`let ${node} = ${program.use({ withText })}(element, ${program.bind(member.scalar, "scalar")});`;
    }
    if (member.place === "attribute") {
      const { name, namespace, versions } = member.tag;
      return versions
        ? js`let ${node};`
        : js`let ${node} = ${program.use({ attributeOf })}(element, ${name}, ${namespace});`;
    }
    const { tag } = member.shape;
    const again = member.repeats ? NOTHING : js`else throw ${program.use({ repeated })}(child, ${member.segment});`;
    for (const { name, namespace, versions = [namespace] } of tag.among ?? [tag]) {
      const tests = versions.map((uri) => js`child.namespace === ${uri}`);
      const branch = js`if (${join(tests, " || ")}) {
          if (${node} === undefined) ${node} = child;
          ${again}
          continue;
        }`;
      branches.set(name, [...(branches.get(name) ?? []), branch]);
    }
    return js`let ${node};`;
  });
  const cases = [...branches].map(
    ([name, each]) => js`case ${name}: {
        ${each}
        break;
      }`,
  );
  const allowed = program.bind(content, "allowed");
  return js`if (element.attributes !== undefined || element.text !== "") {
      ${program.use({ checkParent })}(element, ${allowed}, ${settings.strict});
    }
    ${declarations}
    let skipped = false;
    for (let child = element.first; child !== undefined; child = child.next) {
      switch (child.name) {
        ${cases}
      }
      skipped = true;
    }
    if (skipped) ${program.use({ checkSkipped })}(element, ${allowed}, ${program.bind(settings, "settings")}, depth);`;
}
