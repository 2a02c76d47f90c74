// Reaches private members of ns-3's classes. Use the macro in this folder alone, and in the
// namespace ns3::routemend.

#ifndef ROUTEMEND_EXPOSE_H
#define ROUTEMEND_EXPOSE_H

namespace ns3::routemend
{

// An explicit instantiation may name a private member, and so hand out a pointer to it.
template <typename Tag, auto member>
struct Expose
{
    friend auto MemberOf(Tag /*tag*/)
    {
        return member;
    }
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define ROUTEMEND_EXPOSE(Tag, Class, name)                                                         \
    struct Tag                                                                                     \
    {                                                                                              \
        friend auto MemberOf(Tag);                                                                 \
    };                                                                                             \
    template struct Expose<Tag, &Class::name>
// NOLINTEND(bugprone-macro-parentheses)

} // namespace ns3::routemend

#endif
