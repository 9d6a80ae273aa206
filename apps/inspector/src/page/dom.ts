import { effect } from 'skerry/reactive';

/** Text reaches the page only through these, as text nodes and attribute values: nothing is parsed as markup. */

export type Child = Node | string | false | undefined;
type Attributes = Readonly<Record<string, string | number>>;

function fill<E extends Element>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export const html = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] => fill(document.createElement(tag), attributes, children);

export const svg = (tag: string, attributes: Attributes, ...children: Child[]): SVGElement =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** An element whose content follows the signals that `render` reads. */
export function live(render: () => Child[]): HTMLElement {
  const element = html('div', {});
  effect(() => patchChildren(element, html('div', {}, ...render())));
  return element;
}

/** In place, so that a click, the focus and a selection all survive the next sample. */
function patchChildren(shown: Element, wanted: Element): void {
  const children = [...wanted.childNodes];
  for (const [index, child] of children.entries()) {
    const old = shown.childNodes[index];
    if (old === undefined) shown.append(child);
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
    else if (old instanceof Element) patch(old, child as Element);
    else if (old.nodeValue !== child.nodeValue) old.nodeValue = child.nodeValue;
  }
  while (shown.childNodes.length > children.length) shown.lastChild?.remove();
}

function patch(shown: Element, wanted: Element): void {
  // The reader opens a `details`, and it stays open for as long as it has the same key.
  const isSame = shown.getAttribute('data-key') === wanted.getAttribute('data-key');
  for (const name of shown.getAttributeNames())
    if (!wanted.hasAttribute(name) && !(name === 'open' && isSame)) shown.removeAttribute(name);
  for (const { name, value } of wanted.attributes)
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  patchChildren(shown, wanted);
}
