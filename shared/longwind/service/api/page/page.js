// @ts-expect-error The service offers the folder modules/ as page/.
import { start } from "./page/router.js";

start();
