// The service's responses, as far as the page reads them. The modules' JSDoc uses these types.

type Content = Node | string | number | false | null | undefined | Content[];

/** Options by name. Null resets one to its default. */
type Options = Record<string, any>;

interface Site {
  id: string;
  name: string | null;
  lat: number | null;
  lon: number | null;
  options: Options;
  automatic: boolean;
  created: string;
  file_removed: string | null;
  mast_prefix: string;
  etag: string;
  latest?: { summary: Summary } | null;
}

interface SiteFile {
  name: string;
  bytes: number;
  landed: string;
  state: string;
  reason: string | null;
  parts: Part[] | null;
  url: string;
}

interface Summary {
  mean_speed: number;
  total_percent: number;
  overall_percent: number;
  method: string;
  period: string;
  measured_until: string;
  serious: string[];
  height_m: number | null;
  references: string[] | null;
  command: string | null;
  run: number;
}

/** A message is made of texts and of the options that it refers to. */
type Part = string | OptionPart;

interface OptionPart {
  name: string;
  value: string[] | boolean;
  input: string | null;
  is_answer?: boolean;
}

interface DeclaredOption {
  title: string;
  help: string;
  group: string;
  is_basic: boolean;
  if_unset: string | null;
  is_file: boolean;
  is_list: boolean;
  is_number: boolean;
  is_local: boolean;
  extensions: string[];
  takes_tables: boolean;
}

interface Declared {
  options: Record<string, DeclaredOption>;
  /** The options that each method takes. */
  methods: Record<string, string[]>;
  /** The question that each study answers. */
  studies: Record<string, string>;
}

interface Problem {
  detail: string;
  parts?: Part[] | null;
  options: string[];
}

interface Job {
  id: string;
  name: string | null;
  status: string;
  stage: string | null;
  trigger: "request" | "upload" | "reference";
  created: string;
  finished: string | null;
  error: Problem | null;
  summary: Summary | null;
  files: { name: string; url: string }[];
  options: Options | null;
  pinned: boolean;
  expendable: boolean;
}

interface AdjustmentRow {
  sensor: string;
  start: string | null;
  stop: string | null;
  factor: number;
  offset: number;
  reason: string;
}

interface FaultLocation {
  sensors: string[];
  start: string | null;
  stop: string | null;
  rows: AdjustmentRow[];
}

interface Notice {
  code: string;
  severity: "serious" | "info";
  message: string;
  parts?: Part[];
  options?: string[];
  spot?: FaultLocation;
}

interface MastEvent {
  kind: "change" | "exclusion" | "adjustment";
  sensors: string[];
  first: string | null;
  reason: string;
}

interface Inspection {
  lat: number | null;
  lon: number | null;
  height_m: number | null;
  sensor_height_m: number | null;
  speed_column: string;
  direction_column: string | null;
  time_columns: string[];
  unit: string;
  timezone: string;
  stamps: string;
  step: string;
  start: string;
  end: string;
  records: number;
  plain_mean_speed: number;
  coverage_by_month: Record<string, number>;
  history: MastEvent[];
  notices: Notice[];
  channels: {
    name: string;
    kind: string;
    height_m: number | null;
    valid: number;
    mean: number | null;
    flags: Record<string, number>;
  }[];
}

interface PreviewColumn {
  name: string;
  label: string;
  cells: string[];
  kind: string;
  height_m: number | null;
  unit: string | null;
}

interface PreviewTable {
  file: string;
  format: string;
  rows: number;
  columns: PreviewColumn[];
  series: Record<string, string[]>;
}

interface Preview {
  tables: PreviewTable[];
  units: Record<string, string[]>;
}

/** The start and the end, in seconds from the record's start. */
type Span = [number, number];

/** NaN is a missing value. */
interface Series {
  time: Uint32Array;
  step: number;
  speed: Float32Array;
  direction: Float32Array;
  deviation: Float32Array | null;
}

interface Channel {
  name: string;
  kind: string;
  height_m?: number | null;
  reference?: boolean;
  time: Uint32Array;
  step: number;
  /** The logged values, including flagged records. */
  values: Float32Array;
  flags: Uint8Array | null;
  /** The code of the flag "bias", or -1 if the record is from before there was one. */
  biasFlag: number;
}

interface MastRecord {
  /** In Unix time. */
  start: number;
  seconds: number;
  step: number;
  every: number;
  flags: string[];
  channels: Channel[];
  selected: Series;
  lead: string | null;
  pairs: { site: Series; reference: Series } | null;
  findings: { mean_speed: number; notices: Notice[]; problem: Problem | null };
}

/** The result of reading a site's files. After an error, only the preview is present. */
interface InspectedFiles {
  preview: Preview | null;
  problem: Problem | null;
  inspection: Inspection | null;
  record: MastRecord | null;
}

/** A trace and a layout in Plotly's format. */
type Trace = Record<string, any>;
type Layout = Record<string, any>;

/** One of the charts that follow the zoom. If it has no traces, its caption says why. */
interface Picture {
  caption: string;
  traces?: Trace[];
  layout?: Layout;
}

interface Window {
  Plotly: { react(node: HTMLElement, traces: Trace[], layout: Layout, config: object): unknown };
}
