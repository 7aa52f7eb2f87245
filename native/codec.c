/* openbell.model._codec: the byte loops of the FIX framer and parser, for well-formed messages.
 *
 * Whatever these functions do not recognise is left to the Python code, which has every rule.
 * tests/gateway/test_native_codec.py holds the two to the same results.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define SOH '\x01'
#define TRAILER_BYTES 7
#define LONGEST_SEQUENCE 512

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

static PyObject *tag_sequence(PyObject *module, PyObject *raw) {
    if (!PyBytes_Check(raw)) {
        return misused();
    }
    const char *at = PyBytes_AS_STRING(raw), *end = at + PyBytes_GET_SIZE(raw);
    char sequence[LONGEST_SEQUENCE];
    Py_ssize_t size = 0;
    for (int field = 0; at < end; field++) {
        char last; /* The third field, MsgType, is kept whole. */
        do {
            if (size == LONGEST_SEQUENCE) {
                return PyBytes_FromStringAndSize("", 0);
            }
            last = sequence[size++] = *at++;
        } while (at < end && last != SOH && (last != '=' || field == 2));
        while (last != SOH && at < end) {
            last = *at++;
        }
    }
    return PyBytes_FromStringAndSize(sequence, size);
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
    const char *at = PyBytes_AS_STRING(args[0]), *end = at + PyBytes_GET_SIZE(args[0]);
    for (Py_ssize_t field = 0; field < PyList_GET_SIZE(tags); field++) {
        while (at < end && *at++ != '=') {
        }
        const char *value = at;
        while (at < end && *at != SOH) {
            at++;
        }
        if (at == end) {
            return misused();
        }
        Py_ssize_t size = at++ - value;
        if (!is_same(PyList_GET_ITEM(values, field), value, size)) {
            PyObject *text = PyUnicode_DecodeLatin1(value, size, NULL);
            if (!text || PyList_SetItem(values, field, text) < 0 ||
                PyDict_SetItem(fields, PyList_GET_ITEM(tags, field), text) < 0) {
                return NULL;
            }
        }
    }
    Py_RETURN_NONE;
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
    char digits[20];
    int places = 0;
    for (Py_ssize_t left = length; left || !places; left /= 10) {
        digits[places++] = '0' + left % 10;
    }
    Py_ssize_t version = PyUnicode_GET_LENGTH(args[0]);
    PyObject *raw = PyBytes_FromStringAndSize(NULL, version + places + 6 + length + TRAILER_BYTES);
    if (!raw) {
        return NULL;
    }
    char *start = PyBytes_AS_STRING(raw), *at = start;
    memcpy(at, "8=", 2);
    memcpy(at + 2, PyUnicode_DATA(args[0]), version);
    memcpy(at + 2 + version, "\x01" "9=", 3);
    at += version + 5;
    while (places) {
        *at++ = digits[--places];
    }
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
    {"tag_sequence", tag_sequence, METH_O, NULL},
    {"reread", (PyCFunction)(void (*)(void))reread, METH_FASTCALL, NULL},
    {"frame", (PyCFunction)(void (*)(void))frame, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "openbell.model._codec", NULL, 0, functions};

PyMODINIT_FUNC PyInit__codec(void) { return PyModuleDef_Init(&definition); }
