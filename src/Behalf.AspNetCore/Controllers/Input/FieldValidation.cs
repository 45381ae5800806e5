using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.RegularExpressions;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ModelBinding;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Runs MVC's validators on some fields of an object, and then those of the object as a whole.</summary>
/// <remarks>
/// Validating every member would load relations, and would report on stored values that the actor cannot see or mend.
/// </remarks>
internal static class FieldValidation
{
    public static void Run(ControllerBase controller, object model, IEnumerable<MemberPath> fields, string prefix = "")
    {
        var errors = new InputErrors(controller, model.GetType(), prefix);
        foreach (MemberPath field in fields)
        {
            if (field.OwnerIn(model) is not { } owner)
            {
                continue;
            }

            ModelMetadata[] places = InputField.PlacesOf(controller.MetadataProvider, owner.GetType(), field.Last.Name);
            foreach (ModelMetadata member in places.TakeWhile(_ => !errors.Has(field.Path)))
            {
                Validate(controller, errors, field, owner, member);
            }
        }

        if (controller.ModelState.ErrorCount == 0)
        {
            ValidateWhole(controller, errors, model);
        }
    }

    /// <summary>Runs the attributes of a relation, such as its least length, without going into its rows.</summary>
    public static void RunOnCollection(ControllerBase controller, object model, MemberPath collection)
    {
        var errors = new InputErrors(controller, model.GetType());
        ModelMetadata member = controller.MetadataProvider.GetMetadataForProperty(model.GetType(), collection.Path);
        var context = new ValidationContext(model, controller.HttpContext.RequestServices, null)
        {
            MemberName = collection.Path,
            DisplayName = member.GetDisplayName(),
        };
        foreach (ValidationAttribute rule in collection.Last.GetCustomAttributes<ValidationAttribute>())
        {
            if (rule.GetValidationResult(collection.Get(model), context) is { } failure)
            {
                errors.Add(collection.Path, failure.ErrorMessage ?? errors.MessageOf(rule, member));
            }
        }
    }

    private static void Validate(
        ControllerBase controller, InputErrors errors, MemberPath field, object owner, ModelMetadata member)
    {
        ObjectModelValidator validator = controller.ObjectValidator as ObjectModelValidator
            ?? throw new InvalidOperationException(
                $"{controller.ObjectValidator.GetType().Name} cannot validate single fields. "
                + "Derive it from ObjectModelValidator, or override ValidateAsync.");
        try
        {
            object? container = member.ContainerType is null ? null : owner;
            validator.Validate(
                controller.ControllerContext,
                null,
                errors.KeyOf(field.Path),
                field.Last.GetValue(owner),
                member,
                container);
        }
        catch (Exception failure) when (failure is OverflowException or RegexMatchTimeoutException)
        {
            // [Range] converts the value to the type of its limits, and throws where it is too large for that.
            Type thrower = failure is OverflowException ? typeof(RangeAttribute) : typeof(RegularExpressionAttribute);
            if (member.ValidatorMetadata.FirstOrDefault(thrower.IsInstanceOfType) is ValidationAttribute rule)
            {
                errors.Add(field.Path, errors.MessageOf(rule, member));
            }
            else
            {
                errors.Add(field.Path, InputProblem.Refused);
            }
        }
    }

    private static void ValidateWhole(ControllerBase controller, InputErrors errors, object model)
    {
        var context = new ValidationContext(model, controller.HttpContext.RequestServices, null);
        IEnumerable<ValidationResult?> results = model.GetType().GetCustomAttributes<ValidationAttribute>()
            .Select(rule => rule.GetValidationResult(model, context));
        try
        {
            IEnumerable<ValidationResult> failures =
                results.Concat((model as IValidatableObject)?.Validate(context) ?? []).OfType<ValidationResult>();
            foreach (ValidationResult result in failures)
            {
                foreach (string member in result.MemberNames.DefaultIfEmpty(""))
                {
                    errors.Add(member, result.ErrorMessage ?? errors.Words["The value is not valid."]);
                }
            }
        }
        catch (OverflowException)
        {
            errors.Add("", errors.Words["A value is too large."]);
        }
    }
}
