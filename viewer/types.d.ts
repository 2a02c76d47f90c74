// What lab/src/view/data.rs writes into the page, and what run.js makes of it.

/** Times are in microseconds, and lengths in decimetres. */
declare namespace Stored {
  /** `step` is left out if the hops are the path, as they mostly are. */
  type Hop = [
    from: number,
    to: number | null,
    left: number,
    arrived: number | null,
    step?: number | null,
    isRoundAVoid?: 1,
  ];
  /** A hop's times, and `took`, count from `sent`. */
  type Packet = [flow: number, seq: number, sent: number, took: number, fate: number, hops: Hop[], loss?: Loss];
  type Loss = [node: number, reason: string | null, to: number | null];
  type Event = [time: number, kind: EventKind, node: number, other: number | null, flow?: number, before?: number];
  type Shun = [time: number, until: number, node: number, other: number, isAccusation: boolean];

  interface Run extends Facts {
    /** Each `track` is time, x, y and z, over and over. */
    nodes: (Membership & { id: number; track: number[]; states: [time: number, state: State][] })[];
    /** Its place in `maps`. */
    map: number;
    packets: Packet[];
    events: Event[];
    shuns: Shun[];
    /** The time since the last one and the node, over and over. */
    relays: number[];
  }

  interface Page {
    end: number;
    flows: Flow[];
    runs: Run[];
    /** Each building is its height, or 0, and then x and y over and over. */
    maps: number[][][];
  }
}

type Fate = "on_time" | "late" | "lost" | "in_flight" | "unknown";
type Conduct = "selfish" | "black_hole" | "grey_hole" | "flooder" | "wormhole";
type State = "on" | "off" | "failed" | "exhausted" | Conduct;
type EventKind = "discovery" | "repair" | "search_failed" | "route_lost" | "link_break" | "handover" | "reroute";

interface Flow {
  id: number;
  source: number;
  destination: number | null;
  ports: string | null;
  class: string | null;
}

interface Membership {
  group?: string;
  /** In metres, if the group has a power of its own. */
  range?: number | null;
}

interface Counts {
  sent: number;
  delivered: number;
  onTime: number;
  lost: number;
  inFlight: number;
}

interface Facts {
  name: string;
  /** What the protocol is, if it is known here. */
  summary: string | null;
  tellsBreaks: boolean;
  /** In metres. */
  range: number | null;
  /** In seconds. */
  deadline: number;
  /** By flow, for those that are in a class. */
  deadlines: Record<number, number>;
  counts: Counts;
  countsByFlow: Record<number, Counts>;
  losses: Record<string, number>;
  control: number;
  /** Those of `control` that are beacons. */
  beacons: number;
  /** Thinning keeps each packet whose flow and number add up to a multiple of this. */
  strides: { lost: number; other: number };
}

// From here on, times are in seconds and lengths in metres.

interface Hop {
  from: number;
  to: number | null;
  left: number;
  arrived: number | null;
  /** Its place on the path to where the packet ended, from 1; 0 for a failed try or another copy's hop. */
  step: number;
  /** GPSR sent it in perimeter mode. */
  isRoundAVoid: boolean;
}

interface Packet {
  flow: number;
  seq: number;
  sent: number;
  ended: number;
  fate: Fate;
  hops: Hop[];
  /** Where it ended, if it did not arrive. */
  node: number | null;
  reason: string | null;
  /** The node that it was last meant for. */
  to: number | null;
  /** How many packets it stands for. */
  weight: number;
}

interface RouteEvent {
  time: number;
  kind: EventKind;
  node: number;
  /** The destination, the neighbour that was lost, or the new next hop. */
  other: number | null;
  flow?: number;
  /** The next hop until then. */
  before?: number;
}

/** `node` takes no route through `other`. */
interface Shun {
  time: number;
  until: number;
  node: number;
  other: number;
  /** It rests on the node's own evidence. */
  isAccusation: boolean;
}

interface Building {
  corners: Point[];
  height: number;
}

interface Station extends Membership {
  id: number;
  track: number[];
  states: { time: number; state: State }[];
}

interface Run extends Facts {
  nodes: Map<number, Station>;
  buildings: Building[];
  /** In the order of sending. */
  packets: Packet[];
  /** The latest end of the packets up to each one. */
  reach: number[];
  /** In the order of their ends, like `lost`. */
  byFlow: Map<number, Packet[]>;
  lost: Packet[];
  events: RouteEvent[];
  shuns: Shun[];
  relays: { time: number; node: number }[];
}

interface Bounds {
  left: number;
  right: number;
  bottom: number;
  top: number;
  height: number;
}

interface Page {
  end: number;
  flows: Map<number, Flow>;
  runs: Run[];
  groups: string[];
  bounds: Bounds;
}

type Choice =
  | { kind: "all" }
  | { kind: "flow"; flow: number }
  | { kind: "node"; node: number }
  | { kind: "packet"; flow: number; seq: number; run: number };

interface Zoom {
  factor: number;
  /** The centre of the view, as shares of the bounds. */
  x: number;
  y: number;
}

/** All that decides a picture. */
interface View {
  time: number;
  choice: Choice;
  zoom: Zoom;
}

type Point = [x: number, y: number];

interface Paint {
  stroke?: string;
  fill?: string;
  width?: number;
  dash?: number[];
  opacity?: number;
  /** What a click on it chooses. */
  choice?: Choice;
}

type Shape = Paint &
  (
    | { kind: "path"; points: Point[] }
    | { kind: "circle"; at: Point; radius: number }
    | { kind: "text"; at: Point; text: string; size: number; anchor: "start" | "middle" | "end" }
  );

interface Line {
  text: string;
  time?: number;
  choice?: Choice;
  isKey?: boolean;
}

interface Story {
  title: string;
  /** A long list in the order of time, which opens at the present. */
  isHistory?: boolean;
  lines: Line[];
}
