/* openbell.model._codec: the byte loops of the FIX framer and parser, for well-formed messages.
 *
 * Whatever these functions do not recognise is left to the Python code, which has every rule.
 * tests/gateway/test_native_codec.py holds the two to the same results.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define SOH '\x01'
#define TRAILER_BYTES 7
#define MSG_TYPE 35
#define MOST_FIELDS 100
#define MOST_DIGITS 20
#define LONGEST_FILLED 2048

static void write_trailer(char *trailer, const char *start, const char *end) {
    unsigned char total = 0;
    for (const char *at = start; at < end; at++) {
        total += (unsigned char)*at;
    }
    memcpy(trailer, "10=000\x01", TRAILER_BYTES);
    trailer[3] += total / 100;
    trailer[4] += total / 10 % 10;
    trailer[5] += total % 10;
}

static char *write_digits(char *at, unsigned long long number) {
    char digits[MOST_DIGITS];
    int places = 0;
    do {
        digits[places++] = '0' + number % 10;
    } while (number /= 10);
    while (places) {
        *at++ = digits[--places];
    }
    return at;
}

static PyObject *misused(void) {
    PyErr_SetString(PyExc_TypeError, "wrong arguments: see openbell/model/_codec.pyi");
    return NULL;
}

static PyObject *cut(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 3 || !PyBytes_Check(args[0])) {
        return misused();
    }
    Py_ssize_t offset = PyLong_AsSsize_t(args[1]), most = PyLong_AsSsize_t(args[2]);
    if (offset < 0 || most < 0 || offset > PyBytes_GET_SIZE(args[0])) {
        return misused();
    }
    const char *start = PyBytes_AS_STRING(args[0]) + offset;
    Py_ssize_t size = PyBytes_GET_SIZE(args[0]) - offset, length = 0, at = 12;
    if (size < 24 || memcmp(start, "8=FIX.4.", 8) || start[8] < '0' || start[8] > '9' ||
        memcmp(start + 9, "\x01" "9=", 3)) {
        return PyBytes_FromStringAndSize("", 0);
    }
    while (at < 20 && start[at] >= '0' && start[at] <= '9') {
        length = length * 10 + (start[at++] - '0');
    }
    Py_ssize_t end = at + 1 + length;
    if (start[at] == SOH && length > 3 && length <= most && end + TRAILER_BYTES <= size &&
        start[end - 1] == SOH && !memcmp(start + at + 1, "35=", 3)) {
        char trailer[TRAILER_BYTES];
        write_trailer(trailer, start, start + end);
        if (!memcmp(trailer, start + end, TRAILER_BYTES)) {
            return PyBytes_FromStringAndSize(start, end + TRAILER_BYTES);
        }
    }
    return PyBytes_FromStringAndSize("", 0);
}

static int is_same(PyObject *text, const char *value, Py_ssize_t size) {
    return PyUnicode_Check(text) && PyUnicode_GET_LENGTH(text) == size &&
           PyUnicode_KIND(text) == PyUnicode_1BYTE_KIND &&
           !memcmp(PyUnicode_DATA(text), value, size);
}

static PyObject *reread(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 4 || !PyBytes_Check(args[0]) || !PyList_Check(args[1]) ||
        !PyList_Check(args[2]) || !PyDict_Check(args[3]) ||
        PyList_GET_SIZE(args[1]) != PyList_GET_SIZE(args[2])) {
        return misused();
    }
    PyObject *tags = args[1], *values = args[2], *fields = args[3];
    Py_ssize_t wanted = PyList_GET_SIZE(tags), sizes[MOST_FIELDS];
    if (wanted > MOST_FIELDS || PyBytes_GET_SIZE(args[0]) < TRAILER_BYTES) {
        Py_RETURN_FALSE;
    }
    const char *at = PyBytes_AS_STRING(args[0]), *starts[MOST_FIELDS];
    const char *end = at + PyBytes_GET_SIZE(args[0]) - TRAILER_BYTES;
    for (Py_ssize_t field = 0; field < wanted; field++) {
        const char *name = at;
        long tag = 0;
        while (at < end && at - name < 9 && *at >= '0' && *at <= '9') {
            tag = tag * 10 + (*at++ - '0');
        }
        if (at == end || !tag || *name == '0' || *at != '=' ||
            tag != PyLong_AsLong(PyList_GET_ITEM(tags, field))) {
            return PyErr_Occurred() ? NULL : Py_NewRef(Py_False);
        }
        for (starts[field] = ++at; at < end && *at != SOH; at++) {
        }
        sizes[field] = at - starts[field];
        if (at++ == end ||
            (tag == MSG_TYPE && !is_same(PyList_GET_ITEM(values, field), starts[field], sizes[field]))) {
            Py_RETURN_FALSE;
        }
    }
    if (at != end) {
        Py_RETURN_FALSE;
    }
    for (Py_ssize_t field = 0; field < wanted; field++) {
        if (!is_same(PyList_GET_ITEM(values, field), starts[field], sizes[field])) {
            PyObject *text = PyUnicode_DecodeLatin1(starts[field], sizes[field], NULL);
            if (!text || PyList_SetItem(values, field, text) < 0 ||
                PyDict_SetItem(fields, PyList_GET_ITEM(tags, field), text) < 0) {
                return NULL;
            }
        }
    }
    Py_RETURN_TRUE;
}

/* Returns the end of what it wrote, or NULL for a value that is left to Python. */
static char *write_value(char *at, const char *end, PyObject *value) {
    if (PyUnicode_CheckExact(value) && PyUnicode_KIND(value) == PyUnicode_1BYTE_KIND) {
        Py_ssize_t size = PyUnicode_GET_LENGTH(value);
        if (size > end - at) {
            return NULL;
        }
        return size ? (char *)memcpy(at, PyUnicode_DATA(value), size) + size : at;
    }
    int overflow;
    long long number = PyLong_CheckExact(value) ? PyLong_AsLongLongAndOverflow(value, &overflow) : -1;
    return number < 0 || end - at < MOST_DIGITS ? NULL : write_digits(at, number);
}

static PyObject *fill(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (!count || !PyUnicode_Check(args[0])) {
        return misused();
    }
    char text[LONGEST_FILLED];
    Py_ssize_t size = PyUnicode_GET_LENGTH(args[0]), used = 1;
    /* Values stop at `end`, so that there is always room for the template's own text. */
    char *at = PyUnicode_IS_ASCII(args[0]) && size < LONGEST_FILLED / 2 ? text : NULL;
    const char *form = PyUnicode_DATA(args[0]), *end = text + LONGEST_FILLED / 2;
    for (Py_ssize_t next = 0; at && next < size; next++) {
        if (form[next] != '%') {
            *at++ = form[next];
        } else {
            at = form[++next] == 's' && used < count ? write_value(at, end, args[used++]) : NULL;
        }
    }
    if (at && used == count) {
        return PyUnicode_DecodeLatin1(text, at - text, NULL);
    }
    PyObject *values = PyTuple_New(count - 1);
    for (used = 1; values && used < count; used++) {
        PyTuple_SET_ITEM(values, used - 1, Py_NewRef(args[used]));
    }
    PyObject *result = values ? PyUnicode_Format(args[0], values) : NULL;
    Py_XDECREF(values);
    return result;
}

static PyObject *frame(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    Py_ssize_t length = 0;
    for (Py_ssize_t part = 0; part < count; part++) {
        if (!PyUnicode_Check(args[part])) {
            return misused();
        }
        if (PyUnicode_KIND(args[part]) != PyUnicode_1BYTE_KIND) {
            return PyBytes_FromStringAndSize("", 0);
        }
        length += part ? PyUnicode_GET_LENGTH(args[part]) : 0;
    }
    if (!count) {
        return misused();
    }
    char digits[MOST_DIGITS];
    Py_ssize_t places = write_digits(digits, length) - digits;
    Py_ssize_t version = PyUnicode_GET_LENGTH(args[0]);
    PyObject *raw = PyBytes_FromStringAndSize(NULL, version + places + 6 + length + TRAILER_BYTES);
    if (!raw) {
        return NULL;
    }
    char *start = PyBytes_AS_STRING(raw), *at = start;
    memcpy(at, "8=", 2);
    memcpy(at + 2, PyUnicode_DATA(args[0]), version);
    memcpy(at + 2 + version, "\x01" "9=", 3);
    at = write_digits(at + version + 5, length);
    *at++ = SOH;
    for (Py_ssize_t part = 1; part < count; part++) {
        memcpy(at, PyUnicode_DATA(args[part]), PyUnicode_GET_LENGTH(args[part]));
        at += PyUnicode_GET_LENGTH(args[part]);
    }
    write_trailer(at, start, at);
    return raw;
}

static PyMethodDef functions[] = {
    {"cut", (PyCFunction)(void (*)(void))cut, METH_FASTCALL, NULL},
    {"fill", (PyCFunction)(void (*)(void))fill, METH_FASTCALL, NULL},
    {"reread", (PyCFunction)(void (*)(void))reread, METH_FASTCALL, NULL},
    {"frame", (PyCFunction)(void (*)(void))frame, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "openbell.model._codec", NULL, 0, functions};

PyMODINIT_FUNC PyInit__codec(void) { return PyModuleDef_Init(&definition); }
