/* Reading one attribute of the objects of one class, as fast as that class allows.
 *
 * mypyc keeps a small int in its object as the number times two. Asking Python for it would make
 * and free an int object, which costs more than writing the number does. So the word that holds it
 * is found by trying, once. Whatever is not found that way is asked for in the ordinary way.
 */
#ifndef OPENBELL_ATTRIBUTES_H
#define OPENBELL_ATTRIBUTES_H
#define PY_SSIZE_T_CLEAN
#include <Python.h>

typedef struct {
    PyObject *name;
    PyGetSetDef *getset; /* NULL unless the class is compiled */
    Py_ssize_t offset;   /* of the word that holds an int; 0 if there is none */
} Attribute;

static inline Py_ssize_t offset_of_int(PyTypeObject *kind, PyGetSetDef *getset) {
    const Py_ssize_t sample = 0x2b5e117;
    Py_ssize_t offset = 0;
    PyObject *blank = kind->tp_alloc(kind, 0), *number = PyLong_FromSsize_t(sample);
    if (blank && number && getset->set(blank, number, getset->closure) == 0) {
        for (Py_ssize_t at = sizeof(PyObject); at < kind->tp_basicsize; at += sizeof(Py_ssize_t)) {
            offset = *(Py_ssize_t *)((char *)blank + at) == 2 * sample ? at : offset;
        }
    }
    PyErr_Clear(); /* An attribute of another type refuses the number. */
    Py_XDECREF(blank);
    Py_XDECREF(number);
    return offset;
}

/* The caller keeps `kind` and `name` alive. */
static inline Attribute find_attribute(PyTypeObject *kind, PyObject *name) {
    Attribute found = {name, NULL, 0};
    PyObject *descriptor = PyObject_GetAttr((PyObject *)kind, name);
    if (descriptor && Py_IS_TYPE(descriptor, &PyGetSetDescr_Type) &&
        PyType_IsSubtype(kind, PyDescr_TYPE(descriptor))) {
        found.getset = ((PyGetSetDescrObject *)descriptor)->d_getset;
        /* A property is not among these. Its setter must not run on a blank object. */
        PyObject *stored = PyObject_GetAttrString((PyObject *)kind, "__mypyc_attrs__");
        if (stored && found.getset->set && PySequence_Contains(stored, name) == 1) {
            found.offset = offset_of_int(kind, found.getset);
        }
        Py_XDECREF(stored);
    }
    PyErr_Clear();
    Py_XDECREF(descriptor);
    return found;
}

/* In these two, `owner` is of exactly the class in which the attribute was found. */
static inline int read_small_int(const Attribute *attribute, PyObject *owner, long long *number) {
    Py_ssize_t word = attribute->offset ? *(Py_ssize_t *)((char *)owner + attribute->offset) : 1;
    *number = word >> 1;
    return !(word & 1); /* An odd word stands for a large int, or for no value. */
}

static inline PyObject *read_object(const Attribute *attribute, PyObject *owner) {
    PyGetSetDef *getset = attribute->getset;
    return getset ? getset->get(owner, getset->closure) : PyObject_GetAttr(owner, attribute->name);
}

static inline PyObject *misused(const char *stub) {
    return PyErr_Format(PyExc_TypeError, "wrong arguments: see %s", stub);
}

#define FASTCALL(name) {#name, (PyCFunction)(void (*)(void))name, METH_FASTCALL, NULL}
#endif
