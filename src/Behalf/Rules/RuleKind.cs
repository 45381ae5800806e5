namespace Behalf.Rules;

internal enum RuleKind
{
    Require,
    Allow,
    AllowAnyone,
    Follow,
    Deny,
    ReadableIf,
    WritableIf,
    AllowUpdateOf,
    RequireOfChange,
    DeletedWhen,
    MayNameHiddenRow,
}
